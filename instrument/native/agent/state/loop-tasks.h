// The tasks of loops other than asyncio's: greenlets, Trio's tasks and Twisted's coroutines. Each
// loop's probes say when a task runs and is woken, and this turns that into events.
#pragma once
#include "state/threads.h"

typedef struct {
  Id id;
  /** What it runs, and the function of the user's that it goes by instead, if any. */
  Function function;
  Id handler;
  bool has_stepped, in_step;
  /** What it is suspended for, of kind 0 if that is not known, and where. */
  Event wait;
  Id suspended_at;
  /** The connection that it last wrote to, or found nothing to read on. */
  ChannelLink asked;
  /** For a greenlet: the object whose waiting call it is in. `wait` is then set ahead. */
  const void *waits_in;
} LoopTask;

/** The frames of a suspended task, innermost first. */
typedef struct {
  Frame *frames[MAX_DEPTH];
  int count;
} Suspension;

LoopTask *find_loop_task(const void *object);
/** Defines a task, in place of any that had the same address. `name` may be 0. */
LoopTask *add_loop_task(Thread *thread, const void *object, Function function, Id name,
                        bool is_new);

/** Returns the step that it interrupts, which the next two take. */
Step begin_loop_step(Thread *thread, LoopTask *task, Id waker, double ready_at);
/** Ends the step, and records `task->wait` unless the task `is_ready` to go on. */
void suspend_loop_task(Thread *thread, LoopTask *task, Step outer, const Suspension *place,
                       bool is_ready);
/** Ends the step and the task. `error` is the type of the exception that ended it, if any. */
void finish_loop_task(Thread *thread, const void *object, Step outer, const PyType *error);

/** The wait that the roles of the innermost frames tell of; of kind 0 if they tell nothing. */
Event wait_by_roles(const Suspension *place, double timeout);

void forget_loop_tasks(void);
