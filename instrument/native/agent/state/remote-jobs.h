// Jobs that a pool runs in other processes. The parent sees a job only go in and come back. Pools
// work in order, so a job is taken to start when those before it have left a worker free, and its
// hold is marked as inferred.
#pragma once
#include "state/jobs.h"

/**
 * `result` is the object through which the job's end will be known. A job has several `parts` if
 * it is a `map`, and each part takes a worker.
 */
void submit_remote_job(Thread *thread, PyObject *result, Function function, PyObject *pool,
                       PyObject *size, uint32_t parts);
/** One part is back. `error` names the exception, if it failed and that is known. */
void end_remote_part(const PyObject *result, int outcome, Id error);
/** The pool was terminated, and none of its jobs will come back. */
void cancel_remote_jobs(const PyObject *pool);

void forget_remote_jobs(void);
