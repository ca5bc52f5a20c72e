#include "state/folds.h"

#include <sched.h>
#include <stdatomic.h>

/** No step that is folded lasts longer, and no fold much longer, so none can pass for a block. */
#define BRIEF (1 * MILLISECOND)

/** A step costs under a microsecond to record. The allowance starts full, and is spent in turns. */
enum { STEPS_PER_SECOND = 2000, FULL_ALLOWANCE = 4000, STEPS_PER_TURN = 400 };

static bool is_allowed;

void allow_folds(bool is_light) { is_allowed = is_light; }

COLD void warn_of_folds(void) {
  warn(
      "A Python event loop ran over 2,000 steps a second, so the light level recorded only a "
      "sample of its steps under 1 ms and its tasks' waits under 0.1 s. The other steps are shown "
      "together as \"(brief steps)\". No request, timer, lock or pool is left out.");
}

static COLD Id define_folds(double time) {
  warn_of_folds();
  return DEFINE(EVENT_TASK, .time = time, .detail = ACTOR_KIND_CALLBACK,
                .words = {0, text_id("(brief steps)")}, .more = {0, ACTOR_FLAG_INTERNAL});
}

static WARM void write_fold(Thread *thread) {
  Folding *folding = &thread->now.folding;
  if (!folding->count) return;
  if (!folding->actor) folding->actor = define_folds(folding->began_at);
  EMIT(EVENT_STEP_BEGIN | INFERRED, .time = folding->began_at,
       .words = {folding->actor, thread->now.id}, .value = NO_TIME);
  EMIT(EVENT_STEP_END, .time = folding->ended_at, .detail = BETWEEN_IDLE,
       .words = {thread->now.id, 0, folding->count - 1});
  folding->count = 0;
}

static COLD void warn_of_brief_releases(void) {
  warn(
      "A Python event loop ran over 2,000 steps a second. Where a step let go of the GIL for "
      "under 0.25 ms and no other thread wanted it, that is left out.");
}

void renew_folding(Thread *thread, double time) {
  Folding *folding = &thread->now.folding;
  write_fold(thread);
  double spent = folding->spent - (time - folding->renewed_at) * STEPS_PER_SECOND / 1e9;
  folding->spent = spent < 0 ? 0 : spent > FULL_ALLOWANCE ? FULL_ALLOWANCE : spent;
  folding->renewed_at = time;
  folding->is_busy = spent >= FULL_ALLOWANCE - (folding->is_busy ? STEPS_PER_TURN : 0);
  folding->is_on = folding->is_busy && is_allowed;
  if (folding->is_busy && !is_allowed && !folding->was_busy) warn_of_brief_releases();
  folding->was_busy |= folding->is_busy;
}

HOT void defer_step(Thread *thread) {
  Folding *folding = &thread->now.folding;
  folding->step_began_at = holder_now();
  atomic_store_explicit(&folding->phase, DEFERRED, memory_order_release);
}

void count_recorded_step(Thread *thread) { thread->now.folding.spent++; }

/** The thread and the sampler may both want to write the step. Only one is given it. */
static bool claim(Folding *folding, int phase) {
  int expected = DEFERRED;
  return folding->phase == DEFERRED &&
         atomic_compare_exchange_strong(&folding->phase, &expected, phase);
}

static void write_deferred_step(Thread *thread) {
  Folding *folding = &thread->now.folding;
  if (!claim(folding, BEING_WRITTEN)) return;
  write_fold(thread);
  EMIT(EVENT_STEP_BEGIN, .time = folding->step_began_at,
       .words = {thread->now.step.actor, thread->now.id}, .value = NO_TIME);
  atomic_store_explicit(&folding->phase, NOT_DEFERRED, memory_order_release);
}

WARM void write_kept_back(Thread *thread) {
  write_deferred_step(thread);
  while (thread->now.folding.phase == BEING_WRITTEN) sched_yield();
  write_fold(thread);
  thread->now.step.is_of_note = true;
}

HOT bool fold_step(Thread *thread) {
  Folding *folding = &thread->now.folding;
  double time = is_deferred(thread) ? holder_now() : 0;
  if (!time || time - folding->step_began_at > BRIEF || !claim(folding, NOT_DEFERRED)) {
    write_kept_back(thread);
    return false;
  }
  if (!folding->count++) folding->began_at = folding->step_began_at;
  folding->ended_at = time;
  if (time - folding->began_at > BRIEF) write_fold(thread);
  return true;
}

void reveal_lasting_step(Thread *thread) {
  if (is_deferred(thread) && now() - thread->now.folding.step_began_at > BRIEF) {
    write_deferred_step(thread);
  }
}
