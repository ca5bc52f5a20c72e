// A program or library as the target's loader has laid it out.
#pragma once

#include "memory.h"

typedef struct {
  uint64_t bias, symbols, names, gnu_hash, old_hash;
  // From its first instruction to its last.
  Range code;
} Object;

// False unless `mapping` is the start of a loaded 64-bit object.
bool read_object(Mappings mappings, const Mapping *mapping, Object *object);

// The address of a symbol that the object defines and exports, or 0.
uint64_t find_symbol(const Object *object, const char *name);
