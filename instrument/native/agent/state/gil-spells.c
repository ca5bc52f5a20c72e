#include "state/gil-spells.h"

#include <sys/resource.h>

#include "state/thread-io.h"

static Usage read_usage(Thread *thread, double time) {
  struct rusage usage = {0};
  getrusage(RUSAGE_THREAD, &usage);
  return (Usage){time, cpu_time(thread), usage.ru_nvcsw};
}

static void record_drop(Thread *thread, Frame *frame, double time) {
  struct Recorded *state = &thread->now;
  Id stack = state->is_waiting ? state->wait_stack : stack_in_call(frame, state->step.base);
  state->io.stack = stack;
  state->dropped_at =
      EMIT(EVENT_GIL_DROP, .time = time, .detail = state->preempted, .words = {state->id, stack});
}

void begin_spell(Thread *thread, Frame *frame) {
  struct Recorded *state = &thread->now;
  record_drop(thread, frame, 0);
  state->seems_preempted = state->preempted;
  // A loop between its steps only polls.
  state->spell = state->preempted || state->is_waiting || is_idle_loop(thread) ? BLOCKED : MEASURED;
  if (state->spell == MEASURED && state->dropped_at - state->usage.time > 2 * LONG_SPELL) {
    state->usage = read_usage(thread, state->dropped_at);
  }
}

void begin_spell_late(Thread *thread) {
  struct Recorded *state = &thread->now;
  record_drop(thread, frame_of(thread), state->dropped_at);
  if (thread->pointer == thread_pointer()) {
    // It is over already, and all that is known is whether it made a call that may block.
    state->spell = state->io.phase ? BLOCKED : COMPUTED;
  } else {
    state->spell = MEASURED;
    state->usage = (Usage){now(), cpu_time(thread), -1};
  }
}

/** On a busy machine it gets little CPU either way, but then it shows by never having slept. */
bool was_computing(Thread *thread, double time) {
  struct Recorded *state = &thread->now;
  double spell = time - state->dropped_at;
  if (spell < LONG_SPELL || state->is_waiting || state->spell == BLOCKED) return false;
  if (state->spell == COMPUTED) return true;
  Usage before = state->usage, after = state->usage = read_usage(thread, time);
  double used = after.cpu - before.cpu - (state->dropped_at - before.time) / 2;
  return after.sleeps == before.sleeps || used > spell / 2;
}
