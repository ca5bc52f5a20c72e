// Works out what a suspended task awaits, from the coroutines that it is suspended in.
#pragma once
#include "state/tasks.h"

/** Ends the step of a task that has not finished, and records its wait. */
void suspend_task(Thread *thread, PyObject *object, Task *task, Step outer);
/** Records the wait of a task that was already suspended when the recording began. */
void describe_old_await(Thread *thread, PyObject *object, Task *task);
/** Records the wait that a task has been in since `unrecorded_since`. */
void record_wait_late(PyObject *object, Task *task);
/** Records that what a suspended task awaited has come about. */
void note_woken(Thread *thread, PyObject *object, Task *task);

/** A server's task goes by the name of the user's handler that it runs. */
void name_after_handler(Task *task, Function handler);
