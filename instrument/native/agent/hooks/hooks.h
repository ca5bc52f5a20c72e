// Puts a probe in front of a C function of the interpreter, by swapping the pointer through which
// it is called. Objects keep their types, and tracebacks gain no frames.
#pragma once
#include "interpreter/cpython.h"
#include "state/threads.h"

typedef struct Hook Hook;

/** A call under way, in whichever calling convention its function has. */
typedef struct {
  const Hook *hook;
  Thread *thread;
  uint32_t recording_number;
  PyObject *self;
  void *raw[4];
} Call;

/** Runs with the GIL, and only during a recording. It must call `proceed` and return its result. */
typedef PyObject *(*Probe)(Call *call);
#define DECLARE_PROBE(name) PyObject *name(Call *call);

PyObject *proceed(const Call *call);
/** Calls the function with the one argument `False`. */
PyObject *proceed_without_blocking(const Call *call);
/** Calls the function with one positional argument replaced. */
PyObject *proceed_with(const Call *call, int index, PyObject *replacement);

/** Whether the recording that the call began in goes on, after other threads may have run. */
static inline bool still_recording(const Call *call) {
  return recording && call->recording_number == recording_number;
}

ssize_t argument_count(const Call *call);
/** An argument by position or keyword, borrowed; NULL if it was not given. */
PyObject *argument(const Call *call, int index, PyObject *keyword);

/** Hooks a builtin function, a method of a C type, or a slot wrapper such as `Task.__init__`. */
bool hook_callable(PyObject *callable, Probe probe);
/** Hooks a slot of a type, such as `TP_CALL`. */
bool hook_slot(PyType *type, int offset, Probe probe);
/** Names the two probes that also run on a thread that is `muted`. */
void run_while_muted(Probe first, Probe second);
/** Needs no GIL. */
void remove_hooks(void);
