// uvloop runs what was scheduled straight from C, so each plain callback is given to it inside a
// stand-in. Its handles do not expose their callback, and the stand-in prints as the real one.
#include "interpreter/objects.h"
#include "probes/probes.h"
#include "state/callbacks.h"
#include "state/library-timers.h"
#include "state/mistakes.h"
#include "state/requests.h"
#include "state/task-steps.h"
#include "state/thread-io.h"

typedef struct {
  PyObject head;
  PyObject *callback;
  Schedule schedule;
  /** 0 once it has run. */
  uint32_t recording_number;
} StandIn;

static PyObject *call_stand_in(StandIn *self, PyObject *arguments, PyObject *keywords) {
  Thread *thread = observed_thread();
  uint32_t number = self->recording_number;
  self->recording_number = 0;
  if (!thread || number != recording_number) {
    return PyObject_Call(self->callback, arguments, keywords);
  }
  Step outer;
  PyObject *task = task_stepped_by(self->callback);
  if (task && !begin_task_step(thread, task, &outer))
    return PyObject_Call(self->callback, arguments, keywords);
  if (!task)
    outer = begin_callback(thread, forwarded_with(self->callback, arguments), &self->schedule);
  PyObject *result = PyObject_Call(self->callback, arguments, keywords);
  if (recording && number == recording_number)
    task ? end_task_step(thread, task, outer) : end_callback(thread, outer);
  return result;
}

static PyObject *get_attribute(StandIn *self, PyObject *name) {
  return PyObject_GetAttr(self->callback, name);
}

static PyObject *represent(StandIn *self) { return PyObject_Repr(self->callback); }

static PyObject *print(StandIn *self) { return PyObject_Str(self->callback); }

static int traverse(StandIn *self, PyVisitor visit, void *context) {
  return self->callback ? visit(self->callback, context) : 0;
}

static void deallocate(StandIn *self) {
  PyType *type = self->head.type;
  PyObject_GC_UnTrack(self);
  if (recording && self->recording_number == recording_number) cancel_schedule(&self->schedule);
  Py_DecRef(self->callback);
  PyObject_GC_Del(self);
  Py_DecRef(&type->head);
}

static PyObject *proceed_with_stand_in(Call *call, int index, const Schedule *schedule) {
  static PyTypeSlot slots[] = {{SLOT_CALL, call_stand_in},
                               {SLOT_GETATTRO, get_attribute},
                               {SLOT_REPR, represent},
                               {SLOT_STR, print},
                               {SLOT_TRAVERSE, traverse},
                               {SLOT_DEALLOC, deallocate},
                               {0}};
  static PyTypeSpec spec = {"_weft.Callback", sizeof(StandIn), 0, TPFLAGS_DEFAULT | TPFLAGS_HAVE_GC,
                            slots};
  static PyObject *type;
  if (!type && !(type = PyType_FromSpec(&spec))) return NULL;
  StandIn *stand_in = (StandIn *)PyType_GenericAlloc((PyType *)type, 0);
  if (!stand_in) return NULL;
  *stand_in = (StandIn){stand_in->head, new_reference(argument(call, index, NULL)), *schedule,
                        call->recording_number};
  PyObject *handle = proceed_with(call, index, &stand_in->head);
  Py_DecRef(&stand_in->head);
  return handle;
}

/** The callback at `index`, unless it has its stand-in: uvloop's methods call each other. */
static PyObject *bare_callback(const Call *call, int index) {
  PyObject *callback = argument(call, index, NULL);
  return callback && callback->type->traverse != (void *)traverse ? callback : NULL;
}

PyObject *uvloop_call_safely(Call *call) {
  PyObject *callback = bare_callback(call, 0);
  Schedule schedule = {0};
  if (!callback) return proceed(call);
  // The steps of a C task have probes of their own, and those of a pure-Python task do not.
  bool is_plain = schedule_soon(call->thread, callback, &schedule);
  return is_plain || callback->type == &PyMethod_Type ? proceed_with_stand_in(call, 0, &schedule)
                                                      : proceed(call);
}

PyObject *uvloop_call_soon(Call *call) {
  check_loop_thread(call->thread, call->self);
  return uvloop_call_safely(call);
}

static PyObject *call_after(Call *call, double delay) {
  check_loop_thread(call->thread, call->self);
  PyObject *callback = bare_callback(call, 1);
  Schedule schedule;
  if (!callback) return proceed(call);
  schedule_later(call->thread, forwarded_by(callback, argument(call, 2, NULL)), delay, &schedule);
  return proceed_with_stand_in(call, 1, &schedule);
}

PyObject *uvloop_call_later(Call *call) {
  return call_after(call, duration_of(argument(call, 0, NULL)));
}

PyObject *uvloop_call_at(Call *call) {
  return call_after(call, number_of(argument(call, 0, NULL)) * 1e9 - now());
}

static Channel *channel_of_transport(PyObject *transport) {
  PyObject *socket =
      PyObject_CallMethodObjArgs(transport, words.get_extra_info, words.socket, NULL);
  PyObject *number = socket ? PyObject_CallMethodObjArgs(socket, words.fileno, NULL) : NULL;
  if (!number) PyErr_Clear();
  double descriptor = number_of(number);
  Py_DecRef(number);
  Py_DecRef(socket);
  return descriptor >= 0 ? channel_of(descriptor) : NULL;
}

/** uvloop makes the system call after the step, when it no longer shows whose bytes they are. */
PyObject *uvloop_writes(Call *call) {
  PyObject *result = proceed(call);
  bool is_tasks = result && still_recording(call) && call->thread->now.step.is_task;
  Channel *channel = is_tasks ? channel_of_transport(call->self) : NULL;
  if (channel) note_sent(call->thread, channel);
  if (channel) note_writer(call->thread, channel);
  return result;
}
