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
  int function_code;
  int ascii_data, text_data;
} Layout;

extern Layout layout;

/** Returns false for a version whose layout is not known. */
bool choose_layout(int minor);

/** From 3.11 on, a frame is no object, and a code object contains its bytecode. */
static inline bool has_inline_frames(void) { return layout.minor >= 11; }

#define AT(type, base, offset) (*(type *)((char *)(base) + (offset)))

/** Whether memory is known to stay as it is, or belongs to a thread that is running. */
typedef enum { STEADY, CHANGING } Memory;

/** Copies memory. `CHANGING` memory may be gone: then it returns false rather than crash. */
bool peek(Memory memory, void *to, const void *from, size_t bytes);
