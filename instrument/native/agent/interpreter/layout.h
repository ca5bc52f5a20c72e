// Where each CPython keeps what the agent reads directly. Asking the interpreter instead would
// create frame objects, which is slow, and needs the GIL, which the sampler must do without.
#pragma once
#include "interpreter/cpython.h"

/** Byte offsets; 0 where a version has no such field, unless the field comes first. */
typedef struct {
  int minor;
  int thread_frame, thread_cframe, thread_ident;
  int frame_caller, frame_code, frame_instruction, frame_globals, frame_locals, frame_owner;
  int code_name, code_file, code_first_line, code_lines, code_bytecode, code_names;
  int code_variables, code_cells;
  int coroutine_frame, coroutine_code, coroutine_state;
  /** Not offsets: the state of a coroutine that has not started, and the first that is finished. */
  int state_created, state_finished;
  int function_code;
  int ascii_data, text_data;
  int tuple_items;
} Layout;

extern Layout layout;

/** Enough of a frame or a code object to hold every field that is read from a copy of it. */
enum { FRAME_HEAD = 112, CODE_HEAD = 144, CODE_BYTES = 256 };

/** Returns false for a version whose layout is not known. `runtime` is `_PyRuntime`. */
bool choose_layout(int minor, const void *runtime);

/** From 3.11 on, a frame is no object, and a code object contains its bytecode. */
static inline bool has_inline_frames(void) { return layout.minor >= 11; }

#define AT(type, base, offset) (*(type *)((char *)(base) + (offset)))

static inline PyObject **items_of(const PyTuple *tuple) {
  return &AT(PyObject *, tuple, layout.tuple_items);
}

/**
 * The object that a slot of a frame refers to, or NULL. From 3.14 on, the lowest bit marks a
 * borrowed reference, and the two lowest together mark a plain integer.
 */
static inline PyObject *untagged(const void *reference) {
  uintptr_t bits = (uintptr_t)reference;
  return bits & 2 ? NULL : (PyObject *)(bits & ~(uintptr_t)1);
}

/** Whether memory is known to stay as it is, or belongs to a thread that is running. */
typedef enum { STEADY, CHANGING } Memory;

/** Copies memory. `CHANGING` memory may be gone: then it returns false rather than crash. */
bool peek(Memory memory, void *to, const void *from, size_t bytes);
