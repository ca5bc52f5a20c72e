#include "probes/greenlets.h"

#include <string.h>

#include "interpreter/objects.h"
#include "probes/probes.h"
#include "state/hub-callbacks.h"
#include "state/library-timers.h"
#include "state/resources.h"
#include "state/steps.h"

static bool is_hub(PyObject *greenlet) { return is_instance(greenlet, known.hub_type); }

static Function function_run_by(PyObject *greenlet) {
  PyObject *function = field(greenlet, words._run) ?: _PyType_Lookup(greenlet->type, words._run);
  // gevent's `Greenlet` has a `_run` that does nothing, and a bare greenlet has only `run`.
  if (!function) function = field(greenlet, words.run);
  return describe_function(function ?: greenlet);
}

static LoopTask *add_greenlet(Thread *thread, PyObject *greenlet, bool is_new) {
  bool is_main = !field(greenlet, words.parent);
  if (!is_main) return add_loop_task(thread, greenlet, function_run_by(greenlet), 0, is_new);
  return add_loop_task(thread, greenlet, (Function){0}, text_id("main greenlet"), false);
}

LoopTask *current_greenlet(Thread *thread) {
  LoopTask *task = thread->now.greenlet ? find_loop_task(thread->now.greenlet) : NULL;
  return task && task->id == thread->now.step.actor ? task : NULL;
}

static void begin(Thread *thread, PyObject *greenlet, LoopTask *task, Id waker, double ready_at) {
  begin_loop_step(thread, task, waker, ready_at);
  // Each greenlet has a stack of its own, all of which belongs to the task.
  thread->now.step.base = NULL;
  thread->now.greenlet = greenlet;
}

static void leave(Thread *thread, PyObject *greenlet, LoopTask *task) {
  thread->now.greenlet = NULL;
  if (ask(known.greenlet_is_dead, greenlet) == Py_True) {
    PyObject *error = field(greenlet, words.exception), *value = field(greenlet, words.value);
    if (value && strcmp(type_name(value->type), "GreenletExit") == 0) error = value;
    return finish_loop_task(thread, greenlet, (Step){0}, error ? error->type : NULL);
  }
  Suspension place;
  place.count = 0;
  PyObject *top = field(greenlet, words.gr_frame);
  for (Frame *frame = top ? frame_in(top) : NULL; frame && place.count < MAX_DEPTH;
       frame = caller_of(frame)) {
    place.frames[place.count++] = frame;
  }
  // The roles come first: they know that a lock is only the inside of a queue.
  bool has_timeout = task->waits_in && task->wait.kind != EVENT_IO;
  Event by_roles = wait_by_roles(&place, has_timeout ? task->wait.value : NO_TIME);
  if (by_roles.kind || !task->waits_in) {
    task->wait = by_roles;
  } else if (task->wait.kind == EVENT_WAIT && place.count) {
    Resource *resource = find_resource(task->waits_in);
    if (resource) task->wait.words[2] = resource_id(resource, place.frames[0]);
  }
  bool yields = task->wait.kind == EVENT_SLEEP && task->wait.value <= 0;
  suspend_loop_task(thread, task, (Step){0}, &place, yields);
}

/** `waker` is the greenlet that switched, or else the hub did. `throws` if with an exception. */
static void enter(Thread *thread, PyObject *greenlet, PyObject *hub, Id waker, bool throws) {
  LoopTask *task = find_loop_task(greenlet) ?: add_greenlet(thread, greenlet, !frame_of(thread));
  if (!task) return;
  const HubCallback *callback = hub ? running_hub_callback(field(hub, words.loop)) : NULL;
  double ready_at = callback ? callback->queued_at : NO_TIME;
  if (callback) waker = callback->waker == task->id ? 0 : callback->waker;
  // The hub switches for a timer or a descriptor, where it is not for a callback.
  bool is_outside = hub && !callback;
  bool timed_out = is_outside && (throws || task->wait.kind == EVENT_WAIT) &&
                   task->wait.kind != EVENT_SLEEP;
  if (task->has_stepped && (throws || timed_out)) {
    EMIT(EVENT_WAKE, .time = callback ? ready_at : 0,
         .detail = timed_out ? OUTCOME_TIMED_OUT : OUTCOME_CANCELLED, .words = {task->id, waker});
  } else if (task->has_stepped && is_outside && !task->wait.kind) {
    EMIT(EVENT_IO, .words = {task->id, task->suspended_at});
  }
  begin(thread, greenlet, task, waker, ready_at);
}

static void note_switch(Thread *thread, PyObject *origin, PyObject *target, bool throws) {
  LoopTask *task = thread->now.greenlet == origin ? current_greenlet(thread) : NULL;
  // The switch is inside a step of another kind, such as asyncio's, or has been noted already.
  if (origin == target || (thread->now.step.actor && !task)) return;
  if (!task && !is_hub(origin)) {
    // It was running before its thread was followed.
    task = find_loop_task(origin) ?: add_greenlet(thread, origin, false);
    if (!task || (task->has_stepped && !task->in_step)) return;
    serve_loop(thread, true);
    begin(thread, origin, task, 0, NO_TIME);
  }
  serve_loop(thread, true);
  Id left = task ? task->id : 0;
  if (task) leave(thread, origin, task);
  if (!is_hub(target)) enter(thread, target, task ? NULL : origin, left, throws);
}

static PyObject *trace_switch(PyObject *previous, PyObject *arguments) {
  PyObject *origin, *target;
  const char *event;
  if (!PyArg_ParseTuple(arguments, "s(OO)", &event, &origin, &target)) return NULL;
  // Taking it out may free this function, and `previous` with it.
  Py_IncRef(previous);
  Thread *thread = gil_holder_if_caller();
  if (thread && thread->now.follows_greenlets) note_switch(thread, origin, target, event[0] == 't');
  if (!recording) ask(known.unfollow_greenlets, NULL);
  PyObject *result =
      previous == Py_None ? new_reference(Py_None) : PyObject_Call(previous, arguments, NULL);
  Py_DecRef(previous);
  return result;
}

PyObject *new_switch_tracer(PyObject *previous) {
  static PyMethodDef definition = {"_weft_switch", trace_switch, METH_VARARGS, NULL};
  return PyCFunction_NewEx(&definition, previous, NULL);
}

static void install_tracer(Thread *thread) {
  thread->now.muted++;
  thread->now.follows_greenlets = ask(known.follow_greenlets, NULL) == Py_True;
  thread->now.muted--;
}

void follow_greenlets(Thread *thread) {
  if (!thread->now.follows_greenlets) install_tracer(thread);
}

void leave_greenlets(Thread *thread) {
  if (!current_greenlet(thread)) return;
  finish_loop_task(thread, thread->now.greenlet, (Step){0}, NULL);
  thread->now.greenlet = NULL;
  thread->now.follows_greenlets = false;
  serve_loop(thread, false);
}

void hub_made(Thread *thread, PyObject *hub, PyObject *value) {
  (void)hub, (void)value;
  follow_greenlets(thread);
}

PyObject *hub_sets_timer(Call *call) {
  follow_greenlets(call->thread);
  return proceed(call);
}

/** Without its tracer, the agent would take the step under way for one that never ends. */
PyObject *greenlet_tracer_set(Call *call) {
  PyObject *result = proceed(call);
  if (result && still_recording(call) && call->thread->now.follows_greenlets) {
    install_tracer(call->thread);
  }
  return result;
}

/** What a callback is a method of tells whether it starts a greenlet or signals a resource. */
static void note_purpose(Thread *thread, PyObject *function) {
  PyObject *self = self_of(function);
  Resource *resource = find_resource(self);
  if (resource && resource->id && resource->kind != RESOURCE_KIND_LOCK) {
    EMIT(EVENT_SIGNAL, .words = {actor_of(thread), resource->id, stack_of(thread)});
  }
  bool switches = function->type == &PyCFunction_Type &&
                  strcmp(((PyBuiltin *)function)->definition->name, "switch") == 0;
  if (!switches || !is_instance(self, known.greenlet_type) || is_hub(self)) return;
  LoopTask *task = find_loop_task(self);
  bool has_started = (task && task->has_stepped) || field(self, words.gr_frame);
  if (!has_started && field(self, words.parent)) add_greenlet(thread, self, true);
}

/** `loop.run_callback`. */
PyObject *hub_callback_queued(Call *call) {
  Thread *thread = call->thread;
  follow_greenlets(thread);
  PyObject *queued = proceed(call), *function = argument(call, 0, NULL);
  if (!queued || !function || !still_recording(call)) return queued;
  // What the hub queues from one callback is still the doing of whoever queued that one.
  const HubCallback *running = thread->now.step.actor ? NULL : running_hub_callback(call->self);
  add_hub_callback(call->self, queued, running ? running->waker : thread->now.step.actor);
  note_purpose(thread, function);
  return queued;
}
