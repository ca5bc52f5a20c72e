#include "object.h"

#include <elf.h>
#include <string.h>

#include "registers.h"

#define MAX_SEGMENTS 32
#define MAX_NAME_BYTES 64
// The target's tables are not trusted to end.
#define MAX_STEPS 4096

static void read_tables(Object *object, uint64_t at) {
  Elf64_Dyn entry;
  for (int step = 0; step < MAX_STEPS; step++, at += sizeof entry) {
    if (!read_memory(at, &entry, sizeof entry) || entry.d_tag == DT_NULL) return;
    // glibc relocates these entries in place; musl leaves them as they are in the file.
    uint64_t address = entry.d_un.d_ptr + (entry.d_un.d_ptr < object->bias ? object->bias : 0);
    if (entry.d_tag == DT_SYMTAB) object->symbols = address;
    if (entry.d_tag == DT_STRTAB) object->names = address;
    if (entry.d_tag == DT_GNU_HASH) object->gnu_hash = address;
    if (entry.d_tag == DT_HASH) object->old_hash = address;
  }
}

bool read_object(Mappings mappings, const Mapping *mapping, Object *object) {
  uint64_t start = mapping->range.start;
  Elf64_Ehdr header;
  Elf64_Phdr segments[MAX_SEGMENTS];
  // Reading a device's memory may have effects.
  bool is_file = mapping->path[0] == '/' && strncmp(mapping->path, "/dev/", 5) != 0;
  if (!is_file || mapping->offset != 0 || !mapping->is_private) return false;
  if (!read_memory(start, &header, sizeof header) || memcmp(header.e_ident, ELFMAG, SELFMAG) != 0)
    return false;
  if (header.e_machine != ELF_MACHINE || header.e_ident[EI_CLASS] != ELFCLASS64) return false;
  if (header.e_phnum > MAX_SEGMENTS ||
      !read_memory(start + header.e_phoff, segments, header.e_phnum * sizeof *segments))
    return false;

  *object = (Object){0};
  bool has_bias = false;
  uint64_t dynamic = 0;
  for (const Elf64_Phdr *segment = segments; segment < segments + header.e_phnum; segment++) {
    if (segment->p_type == PT_DYNAMIC) dynamic = segment->p_vaddr;
    if (segment->p_type != PT_LOAD) continue;
    if (!has_bias) object->bias = start - (segment->p_vaddr - segment->p_offset);
    has_bias = true;
    if (!(segment->p_flags & PF_X)) continue;
    if (!object->code.start) object->code.start = object->bias + segment->p_vaddr;
    object->code.end = object->bias + segment->p_vaddr + segment->p_memsz;
  }

  // A debugger or a symbolizer maps such files too, as plain data.
  const Mapping *code = mapping_at(mappings, object->code.end - 1);
  if (!dynamic || !code || !code->is_executable || strcmp(code->path, mapping->path) != 0)
    return false;
  read_tables(object, object->bias + dynamic);
  return object->symbols && object->names;
}

static uint32_t word_at(uint64_t table, uint64_t index) {
  uint32_t word;
  return read_memory(table + index * sizeof word, &word, sizeof word) ? word : 0;
}

static uint64_t address_if_named(const Object *object, uint64_t index, const char *name) {
  Elf64_Sym symbol;
  char found[MAX_NAME_BYTES];
  size_t bytes = strlen(name) + 1;
  bool matches = read_memory(object->symbols + index * sizeof symbol, &symbol, sizeof symbol) &&
                 symbol.st_shndx != SHN_UNDEF && bytes <= sizeof found &&
                 read_memory(object->names + symbol.st_name, found, bytes) &&
                 memcmp(found, name, bytes) == 0;
  return matches ? object->bias + symbol.st_value : 0;
}

static uint64_t find_by_gnu_hash(const Object *object, const char *name) {
  uint32_t hash = 5381;
  for (const char *letter = name; *letter; letter++) hash = hash * 33 + (unsigned char)*letter;
  uint64_t table = object->gnu_hash, bucket_count = word_at(table, 0), first = word_at(table, 1);
  uint64_t buckets = 4 + 2 * (uint64_t)word_at(table, 2);
  uint64_t index = bucket_count ? word_at(table, buckets + hash % bucket_count) : 0;
  for (int step = 0; index && index >= first && step < MAX_STEPS; step++, index++) {
    uint32_t link = word_at(table, buckets + bucket_count + index - first);
    uint64_t address = (link | 1) == (hash | 1) ? address_if_named(object, index, name) : 0;
    if (address || (link & 1)) return address;
  }
  return 0;
}

static uint64_t find_by_old_hash(const Object *object, const char *name) {
  uint32_t hash = 0;
  for (const char *letter = name; *letter; letter++) {
    hash = (hash << 4) + (unsigned char)*letter;
    hash = (hash ^ (hash >> 24 & 0xf0)) & 0x0fffffff;
  }
  uint64_t table = object->old_hash, bucket_count = word_at(table, 0);
  uint64_t index = bucket_count ? word_at(table, 2 + hash % bucket_count) : 0;
  for (int step = 0; index && step < MAX_STEPS; step++) {
    uint64_t address = address_if_named(object, index, name);
    if (address) return address;
    index = word_at(table, 2 + bucket_count + index);
  }
  return 0;
}

uint64_t find_symbol(const Object *object, const char *name) {
  if (object->gnu_hash) return find_by_gnu_hash(object, name);
  return object->old_hash ? find_by_old_hash(object, name) : 0;
}
