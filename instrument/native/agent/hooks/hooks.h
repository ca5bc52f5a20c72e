// Puts a probe in front of a C function of the interpreter, by swapping the pointer through which
// it is called. Objects keep their types, and tracebacks gain no frames.
#pragma once
#include "interpreter/cpython.h"
#include "state/threads.h"

typedef struct Hook Hook;

// Every calling convention passes at most five pointers or integers, all of them in registers, so
// one signature can forward any of them.
typedef PyObject *(*Entry)(PyObject *, void *, void *, void *, void *);
typedef PyObject *Gate(PyObject *, void *, void *, void *, void *, const Hook *);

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

/** A probe, and what a call meets first: `enter_probe`, or a gate that the probe has for speed. */
typedef struct {
  Probe probe;
  Gate *gate;
} GatedProbe;

struct Hook {
  Gate *gate;
  Entry original, *slot;
  Probe probe;
  int flags;
};

/** Runs a hook's probe, if the thread is being observed. */
Gate enter_probe;
/** The same, for a probe that runs on a thread that is `muted` too. */
Gate enter_even_if_muted;
/** The same, for a probe that calls `reveal_step` itself if it has to. */
Gate enter_unrevealed;

static inline PyObject *proceed(const Call *call) {
  return call->hook->original(call->self, call->raw[0], call->raw[1], call->raw[2], call->raw[3]);
}

/**
 * Defines the gate of a probe that is called very often. Where `passes(call)` finds nothing to
 * record, the call goes straight on, and otherwise to `enter`. `passes` may not read frames.
 */
#define DEFINE_GATE(probe, passes, enter)                                               \
  HOT PyObject *probe##_gate(PyObject *self, void *a, void *b, void *c, void *d,        \
                             const Hook *hook) {                                        \
    Thread *thread = caller_with_gil();                                                 \
    bool is_plain = !thread || passes(&(Call){hook, thread, 0, self, {a, b, c, d}});    \
    return is_plain ? hook->original(self, a, b, c, d) : enter(self, a, b, c, d, hook); \
  }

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
bool hook_callable(PyObject *callable, GatedProbe probe);
/** Hooks a slot of a type, such as `TP_CALL`. */
bool hook_slot(PyType *type, int offset, GatedProbe probe);
/** Needs no GIL. */
void remove_hooks(void);
