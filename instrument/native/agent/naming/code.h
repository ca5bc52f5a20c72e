// Tells code objects apart, and tells the user's from those of libraries.
#pragma once
#include "base/id-cache.h"
#include "interpreter/layout.h"

/** `head` is the code object, or a copy of its start. */
static inline uint64_t code_hash_in(PyObject *code, const void *head) {
  uint64_t name = AT(uintptr_t, head, layout.code_name) + AT(int, head, layout.code_first_line);
  return mix((uintptr_t)code ^ AT(uintptr_t, head, layout.code_lines) << 17,
             name ^ AT(uintptr_t, head, layout.code_file) << 17);
}

/** It differs even for a code object that has the address of a dead one. */
static inline uint64_t code_hash(PyObject *code) { return code_hash_in(code, code); }

typedef enum { USER_CODE = 1, PACKAGE_CODE, STANDARD_CODE } Origin;

Origin origin_in(Memory memory, PyObject *code, uint64_t hash_of_code);

static inline Origin origin_of(PyObject *code) { return origin_in(STEADY, code, code_hash(code)); }
