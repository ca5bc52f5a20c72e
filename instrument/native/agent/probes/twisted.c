#include "probes/twisted.h"

#include "base/address-map.h"
#include "interpreter/objects.h"
#include "naming/roles.h"
#include "probes/probes.h"
#include "state/callbacks.h"
#include "state/library-timers.h"
#include "state/loop-tasks.h"
#include "state/steps.h"
#include "state/thread-io.h"

/** By `DelayedCall`. */
static AddressMap schedules;

/**
 * A process has one reactor. It makes its timed calls straight from Python, so the step of one
 * lasts until the next begins or the turn ends.
 */
static struct Turn {
  Thread *thread;
  bool in_call;
  Step outer;
  /** Of the oldest call that another thread has queued. */
  Schedule from_thread;
} turn;

static void end_timed_call(void) {
  if (turn.in_call) end_callback(turn.thread, turn.outer);
  turn.in_call = false;
}

static void begin_timed_call(PyObject *function, const Schedule *schedule) {
  end_timed_call();
  turn.outer = begin_callback(turn.thread, function, schedule);
  turn.in_call = true;
}

/** `runUntilCurrent`, which makes the calls that other threads queued, and then those now due. */
PyObject *reactor_turns(Call *call) {
  if (turn.thread) return proceed(call);
  PyObject *reactor = argument(call, 0, NULL), *queue = field(reactor, words.threadCallQueue);
  serve_loop(call->thread, true);
  turn.thread = call->thread;
  ssize_t queued = queue && queue->type == &PyList_Type ? PyList_Size(queue) : 0;
  if (queued) {
    PyTuple *first = (PyTuple *)PyList_GetItem(queue, 0);
    bool is_alone = queued == 1 && first->head.type == &PyTuple_Type && first->size;
    Schedule *schedule = turn.from_thread.ready_at ? &turn.from_thread : NULL;
    begin_timed_call(is_alone ? items_of(first)[0] : call->self, schedule);
    // What a thread's call wakes is that thread's doing.
    call->thread->now.step.cause = turn.from_thread.waker;
    call->thread->now.step.caused_at = turn.from_thread.ready_at;
    turn.from_thread = (Schedule){0};
  }
  PyObject *result = proceed(call);
  if (!still_recording(call)) return result;
  end_timed_call();
  turn.thread = NULL;
  return result;
}

PyObject *reactor_called_from_thread(Call *call) {
  if (!turn.from_thread.ready_at) {
    turn.from_thread = (Schedule){.waker = waker_of(call->thread), .ready_at = holder_now()};
  }
  return proceed(call);
}

/** `_doReadOrWrite`. Its step goes by the protocol, which is what the user wrote. */
PyObject *reactor_serves_descriptor(Call *call) {
  PyObject *selectable = argument(call, 1, NULL);
  if (!selectable) return proceed(call);
  Step outer = begin_callback(call->thread, field(selectable, words.protocol) ?: selectable, NULL);
  PyObject *result = proceed(call);
  if (still_recording(call)) end_callback(call->thread, outer);
  return result;
}

/** `crash`, with which the reactor also ends in good order. */
PyObject *reactor_stops(Call *call) {
  PyObject *result = proceed(call);
  if (still_recording(call) && turn.thread == call->thread) serve_loop(call->thread, false);
  return result;
}

static void timed_call_made(Thread *thread, PyObject *object) {
  Frame *frame = frame_of(thread), *caller = frame ? caller_of(frame) : NULL;
  PyObject *function = field(object, words.func);
  if (!function || role_of(caller).action != SCHEDULES) return map_free(&schedules, object);
  Schedule *schedule = map_allocate(&schedules, object, sizeof *schedule);
  double delay = duration_of(variable(caller, words.delay));
  if (schedule) schedule_later(thread, function, delay, schedule);
}

/** `called` is 0 in a new `DelayedCall`, and becomes 1 just before it is made. */
void timed_call_changes(Thread *thread, PyObject *object, PyObject *called) {
  if (number_of(called) != 1) return timed_call_made(thread, object);
  PyObject *function = field(object, words.func);
  if (function && turn.thread == thread) {
    Schedule unknown = {.ready_at = holder_now()};
    begin_timed_call(function, map_get(&schedules, object) ?: &unknown);
  }
  map_free(&schedules, object);
}

/** Watches `cancelled`, and `delayed_time`, which `reset` and `delay` set to move a call. */
void timed_call_dropped(Thread *thread, PyObject *object, PyObject *value) {
  (void)thread;
  Schedule *schedule = map_get(&schedules, object);
  if (!schedule || number_of(value) == 0) return;
  cancel_schedule(schedule);
  map_free(&schedules, object);
}

static void suspend(Thread *thread, PyObject *coroutine, LoopTask *task, Step outer,
                    PyObject *awaited) {
  Suspension place;
  place.count = awaiting_frames(coroutine, place.frames, MAX_DEPTH);
  task->wait = sleep_on(thread, awaited);
  // A generator may yield what is no Deferred, or one that has its result.
  bool is_ready =
      !is_instance(awaited, known.deferred_type) ||
      (field(awaited, words.called) == Py_True && !(number_of(field(awaited, words.paused)) > 0));
  suspend_loop_task(thread, task, outer, &place, is_ready);
}

static LoopTask *task_for(Thread *thread, PyObject *coroutine) {
  if (!coroutine_code(coroutine)) return NULL;
  bool is_new = !coroutine_has_started(coroutine);
  LoopTask *task = is_new ? NULL : find_loop_task(coroutine);
  return task ?: add_loop_task(thread, coroutine, describe_coroutine(coroutine), 0, is_new);
}

COLD PyObject *run_twisted_step(Call *call, Frame *frame) {
  Thread *thread = call->thread;
  PyObject *coroutine = variable(frame, words.gen);
  LoopTask *task = task_for(thread, coroutine);
  if (!task || task->in_step) return proceed(call);
  // A Deferred resumes it at once, inside the step that fires that Deferred.
  const Step *firing = &thread->now.step;
  if (task->has_stepped && !task->wait.kind && firing->is_input && !firing->cause) {
    EMIT(EVENT_IO, .words = {task->id, task->suspended_at});
    Channel *channel = input_of(thread);
    if (channel) emit_peer(task->id, &channel->peer, 0, false);
  }
  Step outer = begin_loop_step(thread, task, task->has_stepped ? waker_of(thread) : 0,
                               firing->cause && firing->caused_at ? firing->caused_at : NO_TIME);
  PyObject *awaited = proceed(call);
  if (!still_recording(call)) return awaited;
  PyError error = set_error_aside();
  if (awaited) {
    suspend(thread, coroutine, task, outer, awaited);
  } else {
    if (outer.actor && !outer.is_task) outer.cause = task->id, outer.caused_at = holder_now();
    bool returned = error.type == PyExc_StopIteration || error.type == known.return_value_type;
    finish_loop_task(thread, coroutine, outer, returned ? NULL : (PyType *)error.type);
  }
  restore_error(error);
  return awaited;
}

void forget_timed_calls(void) {
  map_free_all(&schedules);
  turn = (struct Turn){0};
}
