// Describes what a thread waits for.
#pragma once
#include "state/resources.h"

/** A wait event that lacks only its actor and stack. */
static inline Event wait_for_resource(Id resource, int reason, double timeout) {
  return (Event){.kind = EVENT_WAIT, .detail = reason, .words = {0, 0, resource}, .value = timeout};
}

static inline Event wait_for_actor(Id target, double timeout) {
  return (Event){.kind = EVENT_JOIN, .words = {0, 0, target}, .value = timeout};
}

/** What a thread is really waiting for, when the library makes it wait inside `entrance`. */
Event wait_at(Entrance entrance, double timeout);

void begin_wait(Thread *thread, Event wait);
/** Ends a wait that began before the recording. Call when its thread has taken the GIL. */
void end_old_wait(Thread *thread);

/** Records that the thread is ending a wait for a condition, event or queue. */
void signal_waiters(Thread *thread, Id resource);
