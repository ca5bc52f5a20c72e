// The target's address space. Nothing is read from its files, which may be in a container, or may
// have been replaced by an upgrade.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#define PAGE_BYTES 4096

typedef struct {
  uint64_t start, end;
} Range;

typedef struct {
  Range range;
  uint64_t offset;
  bool is_executable, is_private;
  char *path;
} Mapping;

typedef struct {
  Mapping *all;
  size_t count;
} Mappings;

static inline bool holds(Range range, uint64_t address) {
  return address >= range.start && address < range.end;
}

// After an exec, reads and writes fail instead of reaching the new program.
void open_memory(pid_t pid);
bool read_memory(uint64_t address, void *bytes, size_t count);
bool write_memory(uint64_t address, const void *bytes, size_t count);

Mappings read_mappings(pid_t pid);
void free_mappings(Mappings mappings);
const Mapping *mapping_at(Mappings mappings, uint64_t address);
