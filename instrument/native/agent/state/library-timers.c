#include "state/library-timers.h"

#include <string.h>

#include "interpreter/objects.h"
#include "naming/roles.h"

PyObject *self_of(PyObject *callable) {
  if (callable->type == &PyMethod_Type) return ((PyBoundMethod *)callable)->self;
  return is_instance(callable, &PyCFunction_Type.head) ? ((PyBuiltin *)callable)->self : NULL;
}

static bool forwards(PyObject *callback) {
  return callback->type == &PyMethod_Type &&
         ((PyBoundMethod *)callback)->function == known.tornado_forwarder;
}

PyObject *forwarded_by(PyObject *callback, PyObject *first) {
  return first && forwards(callback) ? first : callback;
}

PyObject *forwarded_with(PyObject *callback, PyObject *arguments) {
  bool has_one = arguments && arguments->type == &PyTuple_Type && ((PyTuple *)arguments)->size;
  return forwarded_by(callback, has_one ? items_of((PyTuple *)arguments)[0] : NULL);
}

HOT PyObject *repeater_of(PyObject *callback) {
  if (is_instance(callback, known.looping_call_type)) return callback;
  if (!known.periodic_callback_type || strcmp(callback->type->name, "functools.partial") != 0) {
    return NULL;
  }
  PyObject *method = field(callback, words.func), *self = method ? self_of(method) : NULL;
  return is_instance(self, known.periodic_callback_type) ? self : NULL;
}

HOT PyObject *repeated_by(PyObject *callback) {
  PyObject *repeater = repeater_of(callback);
  return field(repeater, repeater == callback ? words.f : words.callback) ?: callback;
}

static PyObject *future_resolved_by(Thread *thread, PyObject *callback, double *delay) {
  // From the loop's `call_at` out to Tornado's `sleep`.
  enum { REACH = 6 };
  if (is_instance(self_of(callback), known.deferred_type)) {
    PyObject *function = function_behind(callback);
    return function == _PyType_Lookup((PyType *)known.deferred_type, words.callback)
               ? self_of(callback)
               : NULL;
  }
  Frame *frame = known.tornado_forwarder ? frame_of(thread) : NULL;
  for (int count = 0; frame && count < REACH; count++, frame = caller_of(frame)) {
    if (role_of(frame).action != RESOLVES) continue;
    // Tornado has made a deadline of it, and a slightly shorter delay of that.
    *delay = duration_of(variable(frame, words.duration));
    return variable(frame, words.f);
  }
  return NULL;
}

bool note_timed_future(Thread *thread, PyObject *callback, double delay) {
  PyObject *future = future_resolved_by(thread, callback, &delay);
  if (future) thread->now.step.timed = (TimedFuture){future, holder_now(), delay};
  return future;
}

Event sleep_on(Thread *thread, PyObject *future) {
  TimedFuture timed = thread->now.step.timed;
  if (timed.future != future) return (Event){0};
  return (Event){.kind = EVENT_SLEEP, .time = timed.set_at, .value = timed.delay};
}
