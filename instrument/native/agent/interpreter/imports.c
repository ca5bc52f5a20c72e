#include "interpreter/imports.h"

#include <dlfcn.h>
#include <link.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "interpreter/cpython.h"

/** The executable or shared library that holds the interpreter. */
static struct Image {
  uintptr_t base, start, end, read_only_start, read_only_end;
  const ElfW(Dyn) * dynamic;
} interpreter;

static int find_interpreter(struct dl_phdr_info *info, size_t size, void *function) {
  (void)size;
  struct Image image = {.base = info->dlpi_addr, .start = UINTPTR_MAX};
  for (int at = 0; at < info->dlpi_phnum; at++) {
    const ElfW(Phdr) *segment = &info->dlpi_phdr[at];
    uintptr_t start = image.base + segment->p_vaddr, end = start + segment->p_memsz;
    if (segment->p_type == PT_DYNAMIC) image.dynamic = (void *)start;
    if (segment->p_type == PT_GNU_RELRO) image.read_only_start = start, image.read_only_end = end;
    if (segment->p_type == PT_LOAD && start < image.start) image.start = start;
    if (segment->p_type == PT_LOAD && end > image.end) image.end = end;
  }
  if ((uintptr_t)function < image.start || (uintptr_t)function >= image.end) return 0;
  interpreter = image;
  return 1;
}

static uintptr_t dynamic_value(ElfW(Sxword) tag) {
  for (const ElfW(Dyn) *entry = interpreter.dynamic; entry->d_tag != DT_NULL; entry++) {
    if (entry->d_tag == tag) return entry->d_un.d_val;
  }
  return 0;
}

/** glibc has already added the base to these addresses, and musl has not. */
static void *dynamic_address(ElfW(Sxword) tag) {
  uintptr_t address = dynamic_value(tag);
  return (void *)(address < interpreter.base ? interpreter.base + address : address);
}

static bool write_slot(void **slot, void *function) {
  uintptr_t page_bytes = sysconf(_SC_PAGESIZE), page = (uintptr_t)slot & -page_bytes;
  bool read_only = page >= (interpreter.read_only_start & -page_bytes) &&
                   page < (interpreter.read_only_end & -page_bytes);
  if (read_only && mprotect((void *)page, page_bytes, PROT_READ | PROT_WRITE) != 0) return false;
  __atomic_store_n(slot, function, __ATOMIC_RELEASE);
  if (read_only) mprotect((void *)page, page_bytes, PROT_READ);
  return true;
}

static bool write_slots(const char *symbol, void *function, int table_tag, int size_tag) {
  const ElfW(Sym) *symbols = dynamic_address(DT_SYMTAB);
  const char *names = dynamic_address(DT_STRTAB);
  const ElfW(Rela) *table = dynamic_address(table_tag);
  bool written = false;
  for (size_t at = 0, count = dynamic_value(size_tag) / sizeof *table; at < count; at++) {
    size_t index = ELF64_R_SYM(table[at].r_info);
    if (index == 0 || strcmp(names + symbols[index].st_name, symbol) != 0) continue;
    written |= write_slot((void **)(interpreter.base + table[at].r_offset), function);
  }
  return written;
}

static bool point_at(const char *symbol, void *function) {
  bool lazy = write_slots(symbol, function, DT_JMPREL, DT_PLTRELSZ);
  return write_slots(symbol, function, DT_RELA, DT_RELASZ) || lazy;
}

bool redirect_import(Import *import) {
  if (!interpreter.dynamic) dl_iterate_phdr(find_interpreter, PyEval_SaveThread);
  if (!interpreter.dynamic) return false;
  // The slot itself may still point at the lazy binder, which would overwrite the replacement.
  uintptr_t original = (uintptr_t)dlsym(RTLD_DEFAULT, import->symbol);
  if (!original || (original >= interpreter.start && original < interpreter.end)) return false;
  import->original = (void *)original;
  return point_at(import->symbol, import->replacement);
}

void restore_import(Import *import) {
  if (import->original) point_at(import->symbol, import->original);
}
