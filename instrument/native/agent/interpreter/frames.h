// Reads the frames of the calling thread, of a thread that is waiting, and of suspended coroutines.
#pragma once
#include "interpreter/layout.h"

typedef struct Frame Frame;

/** The innermost frame of a `PyThreadState`; NULL if either is missing. */
Frame *top_frame(void *thread_state);
Frame *caller_of(Frame *frame);

static inline PyObject *code_of(const Frame *frame) {
  return (PyObject *)(AT(uintptr_t, frame, layout.frame_code) & ~(uintptr_t)1);
}

enum { OWNED_BY_INTERPRETER = 3, FRAME_FUNCTION = 16, FRAME_DATA = 24 };

/**
 * Whether a frame is the interpreter's own. It pushes one where C calls Python, and from 3.13 on one
 * without a function under an `__init__` that is called often.
 */
static inline bool is_shim(const void *frame) {
  if (layout.frame_owner && AT(char, frame, layout.frame_owner) >= OWNED_BY_INTERPRETER) return true;
  return layout.minor >= 13 && untagged(AT(void *, frame, FRAME_FUNCTION)) == Py_None;
}

/** The byte offset of the instruction that a frame, or a copy of its start, is executing. */
int instruction_of(const void *frame);

int variable_count(Frame *frame);
PyObject *variable_name(Frame *frame, int index);
/** The value of a local variable, borrowed; NULL if it has none. */
PyObject *variable_at(Frame *frame, int index);
PyObject *variable(Frame *frame, PyObject *name);

/** The code of a coroutine or generator; NULL for another kind of object. */
PyObject *coroutine_code(PyObject *object);
bool coroutine_has_started(PyObject *coroutine);

/** Lists the frames of a suspended coroutine and of those that it awaits, innermost first. */
int awaiting_frames(PyObject *coroutine, Frame **frames, int limit);

/** The frame that a Python frame object stands for. */
static inline Frame *frame_in(PyObject *object) {
  return has_inline_frames() ? AT(Frame *, object, FRAME_DATA) : (Frame *)object;
}

/** Whether `outer` is `frame` or one of its callers. */
bool is_inside(Frame *frame, const Frame *outer);
/** Whether some thread is still executing `frame`. */
bool is_on_a_thread(const Frame *frame);
