// Records the steps of asyncio's tasks, and what wakes them.
#pragma once
#include "state/tasks.h"

/** The task that a loop's callback would step; NULL for any other callback. */
PyObject *task_stepped_by(PyObject *callback);
/** Returns false if the step cannot be recorded. Otherwise `end_task_step` takes `outer`. */
bool begin_task_step(Thread *thread, PyObject *task, Step *outer);
void end_task_step(Thread *thread, PyObject *task, Step outer);
/** Notes that a step of `task` was scheduled. */
void wake_task(Thread *thread, PyObject *task);
