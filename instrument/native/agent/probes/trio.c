#include "probes/trio.h"

#include <math.h>
#include <string.h>

#include "interpreter/objects.h"
#include "probes/probes.h"
#include "state/loop-tasks.h"
#include "state/resources.h"
#include "state/steps.h"

static LoopTask *add_trio_task(Thread *thread, PyObject *object, bool is_new) {
  PyObject *coroutine = field(object, words.coro);
  if (!coroutine) return NULL;
  // A task that was given no name has its function's, behind that of the module.
  char given[NAME_BYTES], own[NAME_BYTES];
  PyObject *code = coroutine_code(coroutine);
  Function function = describe_coroutine(coroutine);
  copy_text(STEADY, field(object, words.name), given, sizeof given);
  copy_text(STEADY, code ? field(code, words.co_name) : NULL, own, sizeof own);
  const char *last = strrchr(given, '.');
  bool is_named = given[0] != '<' && !(last && strcmp(last + 1, own) == 0);
  return add_loop_task(thread, object, function, is_named ? passing_name_id(given) : 0, is_new);
}

/** The time left until the nearest cancel scope around a task expires. */
static double time_left(PyObject *object) {
  double deadline = INFINITY;
  for (PyObject *status = field(object, words._cancel_status); status;) {
    PyObject *scope = field(status, words._scope);
    double own = number_of(field(scope, words._deadline));
    if (own < deadline) deadline = own;
    status = field(scope, words._shield) == Py_True ? NULL : field(status, words._parent);
  }
  if (deadline == INFINITY) return NO_TIME;
  // Trio's clock is the monotonic one plus an offset. Another, as in tests, has none.
  double offset = number_of(field(field(field(object, words._runner), words.clock), words.offset));
  double left = (deadline - offset) * 1e9 - now();
  return isnan(left) ? NO_TIME : left > 0 ? left : 0;
}

static void suspend(Thread *thread, PyObject *object, LoopTask *task, Step outer,
                    PyObject *message) {
  Suspension place;
  place.count = awaiting_frames(field(object, words.coro), place.frames, MAX_DEPTH);
  // A checkpoint yields a class, and a wait an instance.
  bool is_ready = strcmp(type_name(message->type), "WaitTaskRescheduled") != 0;
  task->wait = is_ready ? (Event){0} : wait_by_roles(&place, NO_TIME);
  if (task->wait.kind && task->wait.value < 0) task->wait.value = time_left(object);
  suspend_loop_task(thread, task, outer, &place, is_ready);
}

static void finish(Thread *thread, PyObject *object, Step outer, PyObject *error) {
  bool is_root = !field(object, words._parent_nursery);
  // Its nursery learns of it just after the step, and that is this task's doing.
  if (!outer.actor && !is_root) outer.cause = thread->now.step.actor;
  finish_loop_task(thread, object, outer, error == PyExc_StopIteration ? NULL : (PyType *)error);
  if (is_root && !outer.actor) serve_loop(thread, false);
}

COLD PyObject *run_trio_step(Call *call, Frame *frame) {
  Thread *thread = call->thread;
  PyObject *object = variable(frame, words.task);
  LoopTask *task = object ? find_loop_task(object) ?: add_trio_task(thread, object, false) : NULL;
  if (!task) return proceed(call);
  serve_loop(thread, true);
  if (!thread->now.step.actor) thread->now.step.cause = 0;
  Step outer = begin_loop_step(thread, task, 0, NO_TIME);
  PyObject *message = proceed(call);
  if (!still_recording(call)) return message;
  PyError error = set_error_aside();
  if (message) {
    suspend(thread, object, task, outer, message);
  } else {
    finish(thread, object, outer, error.type);
  }
  restore_error(error);
  return message;
}

/** `_next_send` is set to None for each step, and to an outcome when the task is to run again. */
void trio_task_woken(Thread *thread, PyObject *object, PyObject *next) {
  if (next == Py_None) {
    bool is_being_made = role_of(frame_of(thread)).action == BUILDS;
    if (is_being_made) add_trio_task(thread, object, true);
    return;
  }
  LoopTask *task = find_loop_task(object);
  if (!task || !task->has_stepped || task->in_step) return;
  Step *step = &thread->now.step;
  bool failed = strcmp(type_name(next->type), "Error") == 0;
  // Between steps, the loop itself ends the waits whose deadline has passed, or whose I/O is ready.
  Id waker = step->actor || task->wait.kind == EVENT_JOIN ? step->cause ?: step->actor : 0;
  if (!waker && task->wait.kind == EVENT_SLEEP && task->wait.value >= 0) return;
  if (!waker && !failed && !task->wait.kind) return;
  if (waker && !failed && task->wait.kind == EVENT_WAIT) {
    EMIT(EVENT_SIGNAL, .words = {waker, task->wait.words[2], stack_of(thread)});
  }
  int outcome = !failed ? OUTCOME_DONE : waker ? OUTCOME_CANCELLED : OUTCOME_TIMED_OUT;
  EMIT(EVENT_WAKE, .detail = outcome, .words = {task->id, waker});
}

/** A lock that is released goes straight to the next in line. */
void trio_lock_changes(Thread *thread, PyObject *object, PyObject *owner) {
  Frame *frame = frame_of(thread);
  if (role_of(frame).action == BUILDS) return (void)note_made(thread, object, RESOURCE_KIND_LOCK);
  Resource *lock = resource_for(object, RESOURCE_KIND_LOCK);
  Id id = resource_id(lock, frame);
  if (lock->holder) EMIT(EVENT_RELEASE, .words = {lock->holder, id});
  LoopTask *task = find_loop_task(owner);
  lock->holder = task ? task->id : 0;
  if (!task) return;
  EMIT(EVENT_ACQUIRE,
       .words = {task->id, id, task->in_step ? stack_of(thread) : task->suspended_at});
}
