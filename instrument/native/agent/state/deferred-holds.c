#include "state/deferred-holds.h"

void reveal_holds(Thread *thread) {
  struct Recorded *state = &thread->now;
  for (PutOffHold *hold = state->put_off; hold < state->put_off + state->put_off_count; hold++) {
    EMIT(EVENT_ACQUIRE, .time = hold->time, .words = {state->id, hold->lock, hold->stack});
  }
  state->put_off_count = 0;
}
