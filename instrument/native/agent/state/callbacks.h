// A loop's plain callbacks and timers.
#pragma once
#include "state/threads.h"

/** What is known about a callback from when it was scheduled. */
typedef struct {
  Id waker;
  double ready_at;
  /** Only for a timer that is not asyncio's own: when and where it was set, and for how long. */
  double set_at, delay;
  Id stack;
  /** Its actor, if it was set by the same callback's previous run. */
  Id timer;
  /** Tells whether `waker` still means the same actor. */
  uint32_t actors_recycled;
  /** The channel whose bytes led to it. */
  ChannelLink input;
  /** The `LoopingCall` or the like that it is a round of. All its rounds have one actor. */
  const void *repeater;
} Schedule;

/** Notes a `call_soon`. Returns false if it is for a task's step, which needs no `Schedule`. */
bool schedule_soon(Thread *thread, PyObject *callback, Schedule *schedule);
void schedule_later(Thread *thread, PyObject *callback, double delay, Schedule *schedule);
/** Notes that a scheduled callback will never run. */
void cancel_schedule(const Schedule *schedule);

/** `schedule` is NULL for a callback that nobody scheduled. Returns what `end_callback` takes. */
Step begin_callback(Thread *thread, PyObject *callback, const Schedule *schedule);
void end_callback(Thread *thread, Step outer);

void forget_repeaters(void);
