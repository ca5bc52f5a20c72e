#include "tasks.h"

#include <string.h>

#include "address-map.h"
#include "awaits.h"
#include "objects.h"
#include "probes.h"
#include "steps.h"

static AddressMap tasks;

Task *find_task(PyObject *task) { return map_get(&tasks, task); }

/** 0 for no name, and for those like `Task-7`, which tell nothing. */
static Id own_name(PyObject *given) {
  char name[NAME_BYTES];
  copy_text(STEADY, given, name, sizeof name);
  bool numbered = strncmp(name, "Task-", 5) == 0 && !name[5 + strspn(name + 5, "0123456789")];
  return numbered ? 0 : text_id(name);
}

/** `thread` is creating it; NULL for a task that was there before. */
static Task *add_task(Thread *thread, PyObject *object, PyObject *coroutine, Id name) {
  bool is_new = thread;
  if (!coroutine) return NULL;
  Function function = describe_coroutine(coroutine);
  Id id = is_new ? define_task(thread, ACTOR_KIND_COROUTINE, function, name)
                 : DEFINE(EVENT_TASK, .detail = ACTOR_KIND_COROUTINE,
                          .words = {0, name ?: function.name, function.site},
                          .more = {0, ACTOR_FLAG_EXISTING});
  Task *task = id ? map_allocate(&tasks, object, sizeof *task) : NULL;
  if (task) *task = (Task){.id = id, .function = function, .has_own_name = name, .woken = is_new};
  return task;
}

Task *adopt_task(PyObject *object) {
  bool is_native = is_instance(object, known.task_type);
  PyObject *given = is_native ? ask(known.task_get_name, object) : field(object, words._name);
  return add_task(NULL, object, field(object, words._coro), own_name(given));
}

static void forget_task(PyObject *object) {
  recycle_actor(find_task(object)->id);
  map_free(&tasks, object);
}

static void end_task(PyObject *object, const Task *task, PyObject *state) {
  PyObject *error = state == words.FINISHED ? field(object, words._exception) : NULL;
  if (error) {
    EMIT(EVENT_END, .detail = OUTCOME_FAILED, .words = {task->id, text_id(type_name(error->type))});
  } else if (state != words.FINISHED) {
    EMIT(EVENT_END, .detail = OUTCOME_CANCELLED, .words = {task->id});
  }
  // One that failed is kept until it dies, in case nobody retrieves its exception.
  if (!error || !is_instance(object, known.task_type)) forget_task(object);
}

bool begin_task_step(Thread *thread, PyObject *object, Step *outer) {
  Task *task = find_task(object) ?: adopt_task(object);
  if (!task || task->in_step) return false;
  if (!thread->now.loop_running) serve_loop(thread, true);
  bool seeks_handler = task->function.origin != USER_CODE && !task->has_own_name;
  Step step = {.actor = task->id, .is_task = true, .seeks_handler = seeks_handler};
  *outer = begin_step(thread, step, 0, NO_TIME);
  if (task->handed_over) {
    EMIT(EVENT_ACQUIRE, .time = SAME_INSTANT,
         .words = {task->id, task->awaited, task->suspended_at});
  }
  task->in_step = task->has_stepped = true;
  task->woken = task->handed_over = false;
  return true;
}

void end_task_step(Thread *thread, PyObject *object, Step outer) {
  PyError error = set_error_aside();
  PyObject *state = field(object, words._state);
  Task *task = find_task(object);
  if (task) task->in_step = false;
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

PyObject *run_task_step(Call *call, PyObject *object) {
  Step outer;
  if (!begin_task_step(call->thread, object, &outer)) return proceed(call);
  Py_IncRef(object);
  PyObject *result = proceed(call);
  if (still_recording(call)) end_task_step(call->thread, object, outer);
  Py_DecRef(object);
  return result;
}

PyObject *task_stepped_by(PyObject *callback) {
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

/** `self` is the task from 3.10 on when it is woken, and otherwise a wrapper around it. */
PyObject *task_steps(Call *call) {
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

void wake_task(Thread *thread, PyObject *object) {
  Task *task = find_task(object);
  // A pure-Python task is first seen when it schedules its first step.
  if (!task && !is_instance(object, known.task_type)) {
    add_task(thread, object, field(object, words._coro), own_name(field(object, words._name)));
  }
  if (!task || task->woken) return;
  task->woken = true;
  if (!task->in_step) note_woken(thread, object, task);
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

PyObject *coroutine_finalized(Call *call) {
  Thread *thread = call->thread;
  bool started = coroutine_has_started(call->self);
  if (started &&
      !(thread->now.step.seeks_handler && origin_of(coroutine_code(call->self)) == USER_CODE)) {
    return proceed(call);
  }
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

void forget_tasks(void) { map_free_all(&tasks); }
