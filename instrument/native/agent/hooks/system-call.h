// A call of the C library that a probe stands in front of. Such a probe runs on any thread, with or
// without the GIL, and even in a signal handler.
#pragma once
#include <errno.h>

#include "state/threads.h"

/** Each of them takes at most six pointers or integers, so one signature can forward any. */
typedef long (*SystemFunction)(long, long, long, long, long, long);

typedef struct {
  SystemFunction function;
  long arguments[6];
  /** NULL on a thread that is not recorded, and inside another probed call. */
  Thread *thread;
  /** `errno` as the program should see it, which the probe's own calls must not change. */
  int error;
  int *errno_at;
} SystemCall;

/** It must call `perform` and return its result. */
typedef long (*SystemProbe)(SystemCall *call);

/** Of a function that returns an `int`, only the lower half of the result means anything. */
static inline long perform(SystemCall *call) {
  long *given = call->arguments;
  *call->errno_at = call->error;
  long result = call->function(given[0], given[1], given[2], given[3], given[4], given[5]);
  call->error = *call->errno_at;
  return result;
}

static inline int integer_at(const SystemCall *call, int index) { return call->arguments[index]; }

static inline void *pointer_at(const SystemCall *call, int index) {
  return (void *)call->arguments[index];
}
