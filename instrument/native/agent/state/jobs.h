// Pools, and the jobs that their threads run.
#pragma once
#include "state/resources.h"

/** Defines `pool` on first use. `size` is its attribute that holds the number of workers. */
Id pool_id(PyObject *pool, PyObject *size, Frame *frame);

/** Defines a job that the thread is submitting, which then waits for `pool`. */
Id queue_job(Thread *thread, Function function, Id pool);
/** Ends a job that never ran. */
void cancel_job(Id job);

void begin_job(Thread *thread, Job job);
/** Call when the worker comes back for more, so that a future's callbacks are part of its job. */
void finish_job(Thread *thread);
