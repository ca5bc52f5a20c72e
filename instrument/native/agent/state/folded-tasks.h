// A task whose step was folded waits unrecorded, and the trace has its state as unknown. Its frames
// stand still meanwhile, so the wait is written late if it lasts, or if a recorded step ends it.
#pragma once
#include "state/tasks.h"

/** Notes that `task` has just been suspended, at `time`, with no record of what for. */
void leave_wait_unrecorded(Thread *thread, PyObject *object, Task *task, double time);

/** Notes that a folded step has woken such a task. */
void wake_unrecorded(Thread *thread, Task *task);

/** Whether any task may be in such a wait. It needs no GIL. */
bool has_unrecorded_waits(void);

/** Writes those that began before `time`. */
void record_waits_before(double time);

void forget_unrecorded_waits(void);
