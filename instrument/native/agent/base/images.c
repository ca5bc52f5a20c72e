#include "base/images.h"

#include <sys/mman.h>
#include <unistd.h>

Image image_of(const struct dl_phdr_info *info) {
  Image image = {.base = info->dlpi_addr, .start = UINTPTR_MAX};
  for (int at = 0; at < info->dlpi_phnum; at++) {
    const ElfW(Phdr) *segment = &info->dlpi_phdr[at];
    uintptr_t start = image.base + segment->p_vaddr, end = start + segment->p_memsz;
    if (segment->p_type == PT_DYNAMIC) image.dynamic = (void *)start;
    if (segment->p_type == PT_GNU_RELRO) image.read_only_start = start, image.read_only_end = end;
    if (segment->p_type == PT_LOAD && start < image.start) image.start = start;
    if (segment->p_type == PT_LOAD && end > image.end) image.end = end;
  }
  return image;
}

static uintptr_t dynamic_value(const Image *image, ElfW(Sxword) tag) {
  for (const ElfW(Dyn) *entry = image->dynamic; entry && entry->d_tag != DT_NULL; entry++) {
    if (entry->d_tag == tag) return entry->d_un.d_val;
  }
  return 0;
}

/** glibc has already added the base to these addresses, and musl has not. */
static void *dynamic_address(const Image *image, ElfW(Sxword) tag) {
  uintptr_t address = dynamic_value(image, tag);
  return (void *)(address < image->base ? image->base + address : address);
}

static bool write_slot(const Image *image, void **slot, void *function) {
  uintptr_t page_bytes = sysconf(_SC_PAGESIZE), page = (uintptr_t)slot & -page_bytes;
  bool read_only = page >= (image->read_only_start & -page_bytes) &&
                   page < (image->read_only_end & -page_bytes);
  if (read_only && mprotect((void *)page, page_bytes, PROT_READ | PROT_WRITE) != 0) return false;
  __atomic_store_n(slot, function, __ATOMIC_RELEASE);
  if (read_only) mprotect((void *)page, page_bytes, PROT_READ);
  return true;
}

/** Other relocations put an address into the library's own data, where it may have changed it. */
static bool is_call_slot(unsigned type) {
  enum { X64_GLOBAL = 6, X64_JUMP = 7, ARM64_GLOBAL = 1025, ARM64_JUMP = 1026 };
  return type == X64_GLOBAL || type == X64_JUMP || type == ARM64_GLOBAL || type == ARM64_JUMP;
}

bool rewrite_slots(const Image *image, SlotChooser choose, void *context) {
  const ElfW(Sym) *symbols = dynamic_address(image, DT_SYMTAB);
  const char *names = dynamic_address(image, DT_STRTAB);
  // The relocations that name no symbol come first, and a large library has a million of them.
  size_t nameless = dynamic_value(image, DT_RELACOUNT);
  const size_t tables[][3] = {{DT_JMPREL, DT_PLTRELSZ, 0}, {DT_RELA, DT_RELASZ, nameless}};
  bool written = false;
  for (int which = 0; which < 2; which++) {
    const ElfW(Rela) *table = dynamic_address(image, tables[which][0]);
    size_t count = dynamic_value(image, tables[which][1]) / sizeof *table;
    for (size_t at = tables[which][2]; at < count; at++) {
      const ElfW(Sym) *symbol = &symbols[ELF64_R_SYM(table[at].r_info)];
      if (!is_call_slot(ELF64_R_TYPE(table[at].r_info)) || symbol->st_shndx != SHN_UNDEF) continue;
      void **slot = (void **)(image->base + table[at].r_offset);
      void *chosen = choose(image, names + symbol->st_name, *slot, context);
      if (chosen) written |= write_slot(image, slot, chosen);
    }
  }
  return written;
}
