#include "state/task-steps.h"

#include "interpreter/objects.h"
#include "state/awaits.h"
#include "state/folded-tasks.h"
#include "state/folds.h"
#include "state/requests.h"
#include "state/steps.h"

static COLD void end_task(PyObject *object, const Task *task, PyObject *state) {
  PyObject *error = state == words.FINISHED ? field(object, words._exception) : NULL;
  if (error) {
    EMIT(EVENT_END, .detail = OUTCOME_FAILED, .words = {task->id, text_id(type_name(error->type))});
  } else if (state != words.FINISHED) {
    EMIT(EVENT_END, .detail = OUTCOME_CANCELLED, .words = {task->id});
  }
  // One that failed is kept until it dies, in case nobody retrieves its exception.
  if (!error || !is_instance(object, known.task_type)) forget_task(object);
}

HOT bool begin_task_step(Thread *thread, PyObject *object, Step *outer) {
  Task *task = find_task(object) ?: adopt_task(object);
  if (!task || task->in_step) return false;
  if (!thread->now.loop_running) serve_loop(thread, true);
  bool seeks_handler = task->function.origin != USER_CODE && !task->has_own_name;
  Step step = {.actor = task->id, .is_task = true, .seeks_handler = seeks_handler};
  step.may_fold = task->unrecorded_since;
  if (task->timed_out && task->wait_kind == EVENT_JOIN) step.gave_up_on = task->awaited;
  *outer = begin_step(thread, step, 0, NO_TIME);
  if (task->handed_over) {
    EMIT(EVENT_ACQUIRE, .time = SAME_INSTANT,
         .words = {task->id, task->awaited, task->suspended_at});
  }
  task->in_step = task->has_stepped = true;
  task->unrecorded_since = 0;
  task->woken = task->handed_over = task->timed_out = false;
  return true;
}

/** Ends the step of a task that goes on, if neither that nor its next wait needs a record. */
static bool suspend_unrecorded(Thread *thread, PyObject *object, Task *task, Step outer) {
  if (is_deferred(thread)) {
    if (!fold_step(thread)) return false;
    thread->now.step = outer;
    leave_wait_unrecorded(thread, object, task, thread->now.folding.ended_at);
    return true;
  }
  // A task written in Python is not seen being freed, so it could not be looked at later.
  if (thread->now.step.is_of_note || thread->now.step.may_fold || outer.actor ||
      works_for_request(task->id) || !is_instance(object, known.task_type)) {
    return false;
  }
  if (!thread->now.folding.actor) warn_of_folds();
  end_step(thread, outer, BETWEEN_UNKNOWN, 0);
  leave_wait_unrecorded(thread, object, task, holder_now());
  return true;
}

HOT void end_task_step(Thread *thread, PyObject *object, Step outer) {
  PyError error = set_error_aside();
  PyObject *state = field(object, words._state);
  Task *task = find_task(object);
  if (task) task->in_step = false;
  bool may_fold = thread->now.folding.is_on && task && state == words.PENDING;
  if (may_fold && suspend_unrecorded(thread, object, task, outer)) return restore_error(error);
  reveal_step(thread);
  if (!task) {
    end_step(thread, outer, BETWEEN_UNKNOWN, 0);
  } else if (state == words.PENDING) {
    suspend_task(thread, object, task, outer);
  } else {
    name_after_handler(task, thread->now.step.handler);
    end_task(object, task, state);
    end_step(thread, outer, BETWEEN_DONE, 0);
  }
  restore_error(error);
}

HOT PyObject *task_stepped_by(PyObject *callback) {
  if (&callback->type->head == known.step_type) return ((PyBox *)callback)->content;
  if (callback->type == &PyMethod_Type) {
    // asyncio's pure-Python task, which libraries such as nest_asyncio switch to.
    PyBoundMethod *method = (PyBoundMethod *)callback;
    return method->function == known.python_step || method->function == known.python_wakeup
               ? method->self
               : NULL;
  }
  if (!known.wakeup || callback->type != known.wakeup->type) return NULL;
  if (callback->type != &PyCFunction_Type) return ((PyBox *)callback)->content;
  PyBuiltin *builtin = (PyBuiltin *)callback;
  return builtin->definition == ((PyBuiltin *)known.wakeup)->definition ? builtin->self : NULL;
}

HOT void wake_task(Thread *thread, PyObject *object) {
  Task *task = find_task(object);
  // A pure-Python task is first seen when it schedules its first step.
  if (!task && !is_instance(object, known.task_type)) {
    reveal_step(thread);
    add_task(thread, object, field(object, words._coro), own_name(field(object, words._name)));
  }
  if (!task || task->woken) return;
  if (task->in_step) return (void)(task->woken = true);
  if (task->unrecorded_since && is_deferred(thread)) return wake_unrecorded(thread, task);
  reveal_step(thread);
  if (task->unrecorded_since) record_wait_late(object, task);
  task->woken = true;
  note_woken(thread, object, task);
}
