#include "probes/task-probes.h"

#include "interpreter/objects.h"
#include "probes/probes.h"
#include "state/steps.h"
#include "state/task-steps.h"

HOT PyObject *run_task_step(Call *call, PyObject *object) {
  Step outer;
  if (!begin_task_step(call->thread, object, &outer)) return proceed(call);
  Py_IncRef(object);
  PyObject *result = proceed(call);
  if (still_recording(call)) end_task_step(call->thread, object, outer);
  Py_DecRef(object);
  return result;
}

/** `self` is the task from 3.10 on when it is woken, and otherwise a wrapper around it. */
HOT PyObject *task_steps(Call *call) {
  return run_task_step(call, task_stepped_by(call->self) ?: call->self);
}

PyObject *task_made(Call *call) {
  Thread *thread = call->thread;
  PyObject *object = call->self, *coroutine = argument(call, 0, words.coro);
  Task *task = add_task(thread, object, coroutine, own_name(argument(call, -1, words.name)));
  if (!task) return proceed(call);
  bool is_eager = argument(call, -1, words.eager_start) == Py_True && runs_loop(thread);
  PyObject *result = is_eager ? run_task_step(call, object) : proceed(call);
  // This slot returns an int, which is negative when the arguments were refused.
  if ((int)(intptr_t)result < 0 && still_recording(call) && (task = find_task(object))) {
    EMIT(EVENT_END, .detail = OUTCOME_FAILED, .words = {task->id});
    forget_task(object);
  }
  return result;
}

PyObject *task_named(Call *call) {
  Task *task = find_task(call->self);
  Id name = task ? own_name(argument(call, 0, NULL)) : 0;
  if (name) {
    task->has_own_name = true;
    EMIT(EVENT_RENAME, .words = {task->id, name});
  }
  return proceed(call);
}

PyObject *task_finalized(Call *call) {
  Task *found = find_task(call->self);
  if (!found) return proceed(call);
  Task task = *found;
  forget_task(call->self);
  PyError pending = set_error_aside();
  PyObject *error = field(call->self, words._exception);
  if (!error) {
    bool finished = field(call->self, words._state) == words.FINISHED;
    EMIT(EVENT_END, .detail = finished ? OUTCOME_DONE : OUTCOME_CANCELLED, .words = {task.id});
  } else if (field(call->self, words._log_traceback) == Py_True) {
    EMIT(EVENT_NOTICE, .detail = NOTICE_KIND_EXCEPTION_NEVER_RETRIEVED,
         .words = {task.id, task.function.site, task.function.name},
         .more = {text_id(type_name(error->type))});
  }
  restore_error(pending);
  return proceed(call);
}

/** A coroutine that has run is of interest only as the handler that a library's task goes by. */
static bool is_unremarkable(Call *call) {
  bool seeks_handler = call->thread->now.step.seeks_handler;
  return coroutine_has_started(call->self) &&
         !(seeks_handler && origin_of(coroutine_code(call->self)) == USER_CODE);
}

DEFINE_GATE(coroutine_finalized, is_unremarkable, enter_probe)

PyObject *coroutine_finalized(Call *call) {
  Thread *thread = call->thread;
  bool started = coroutine_has_started(call->self);
  PyError pending = set_error_aside();
  Function function = describe_coroutine(call->self);
  if (started) {
    thread->now.step.handler = function;
  } else {
    EMIT(EVENT_NOTICE, .detail = NOTICE_KIND_NEVER_AWAITED,
         .words = {actor_of(thread), stack_of(thread) ?: function.site, function.name});
  }
  restore_error(pending);
  return proceed(call);
}
