// At the light level, a loop that is too busy to record each step folds its brief ones: a run of
// them is written as one step of the actor "(brief steps)". Whether a step is brief is known only
// when it ends, so its start is kept back. Anything of note in it has that start written first.
#pragma once
#include "state/threads.h"

void allow_folds(bool is_light);
/** Says in the trace, once, that steps and waits are left out. */
void warn_of_folds(void);

/** Call as an idle loop polls. It writes the open fold, and decides whether the next steps fold. */
void renew_folding(Thread *thread, double time);

/** Keeps back the start of the step that the thread has just entered. */
void defer_step(Thread *thread);
/** Counts a step that is recorded on its own against the loop's allowance. */
void count_recorded_step(Thread *thread);

/** Whether the thread is in a step of which nothing has been written. */
static inline bool is_deferred(const Thread *thread) {
  return thread->now.folding.phase == DEFERRED;
}

/** Ends the current step as a part of a fold. Returns false if it must be recorded on its own. */
bool fold_step(Thread *thread);

/** Writes the open fold, and the start of the current step if that was kept back. */
void write_kept_back(Thread *thread);

/** The thread calls this before it does anything that may be recorded. It needs no GIL. */
static inline void reveal_step(Thread *thread) {
  if (thread->now.folding.is_on) write_kept_back(thread);
}

/** The sampler calls this on each turn, so that a step that never ends has its own name. */
void reveal_lasting_step(Thread *thread);
