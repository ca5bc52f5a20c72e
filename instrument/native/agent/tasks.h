// asyncio's tasks, on any loop.
#pragma once
#include "hooks.h"

typedef struct {
  Id id;
  /** Its coroutine, and the function of the user's that it goes by instead, if any. */
  Function function;
  Id handler;
  bool has_own_name;
  bool has_stepped, in_step, woken;
  /** The wait event that describes what it awaits; of kind 0 if none does. */
  uint8_t wait_kind;
  /** Whether the resource that it waits for is one that is signalled, or a semaphore. */
  bool signalled, may_be_handed;
  /** Set when its waker took a semaphore on its behalf. */
  bool handed_over;
  Id awaited, suspended_at;
  bool has_timeout;
} Task;

/** The task that a loop's callback would step; NULL for any other callback. */
PyObject *task_stepped_by(PyObject *callback);
/** Returns false if the step cannot be recorded. Otherwise `end_task_step` takes `outer`. */
bool begin_task_step(Thread *thread, PyObject *task, Step *outer);
void end_task_step(Thread *thread, PyObject *task, Step outer);
/** Makes `call`, as a step of `task`. */
PyObject *run_task_step(Call *call, PyObject *task);
/** Notes that a step of `task` was scheduled. */
void wake_task(Thread *thread, PyObject *task);

Task *find_task(PyObject *task);
/** Defines a task that was not seen being made. */
Task *adopt_task(PyObject *task);
void forget_tasks(void);
