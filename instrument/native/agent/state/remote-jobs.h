// Jobs that a pool runs in other processes. The parent sees a job only go in and come back. Pools
// work in order, so a job is taken to start when those before it have left a worker free, and its
// hold is marked as inferred.
#pragma once
#include "state/jobs.h"

typedef struct {
  /** The object through which the job's end will be known. */
  PyObject *result;
  PyObject *function, *pool;
  /** The attribute of the pool that holds its number of workers. */
  PyObject *size;
  /** The queue on which a worker sends the answer, and the number that the answer has. */
  PyObject *answers, *number;
  /** A `map` has several parts, and each takes a worker. */
  uint32_t parts;
} RemoteWork;

void submit_remote_job(Thread *thread, RemoteWork work);
/** One part is back, by its number. `error` names the exception, if it failed and that is known. */
void end_remote_part(const PyObject *result, double part, int outcome, Id error);
/** The pool was terminated, and none of its jobs will come back. */
void cancel_remote_jobs(const PyObject *pool);

void forget_remote_jobs(void);
