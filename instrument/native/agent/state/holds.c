// A lock can be taken ten million times a second, which no ring could carry. Past an allowance for
// each lock and line, a hold's event is kept back. If the hold ends quickly and no other thread has
// run meanwhile, it cannot have been in anybody's way, and it is left out.
#include "state/holds.h"

#include "base/id-cache.h"
#include "state/deferred-holds.h"

#define BRIEF (0.1 * MILLISECOND)
#define WINDOW (1000 * MILLISECOND)
enum { ALLOWANCE = 1000, LINES = 1024 };

static struct Usage {
  uint64_t key;
  double since;
  int count;
} usages[LINES];
static int allowance;
static bool warned;

void limit_brief_holds(bool is_light) {
  allowance = is_light ? 0 : ALLOWANCE;
  warned = false;
}

static bool within_allowance(Id lock, Id stack, double time) {
  uint64_t key = mix(lock, stack);
  struct Usage *usage = &usages[key % LINES];
  if (usage->key != key || time - usage->since > WINDOW) *usage = (struct Usage){key, time, 0};
  return usage->count < allowance && ++usage->count;
}

void begin_hold(Thread *thread, Resource *lock, bool waited) {
  struct Recorded *state = &thread->now;
  Id id = resource_id(lock, frame_of(thread)), stack = stack_of(thread);
  double time = holder_now();
  lock->holder = state->id;
  if (waited || lock->waiters || within_allowance(id, stack, time) ||
      state->put_off_count == MAX_PUT_OFF) {
    reveal_holds(thread);
    EMIT(EVENT_ACQUIRE, .time = time, .words = {state->id, id, stack});
  } else {
    state->put_off[state->put_off_count++] = (PutOffHold){time, id, stack};
  }
}

void end_hold(Thread *thread, Resource *lock) {
  struct Recorded *state = &thread->now;
  PutOffHold *latest = state->put_off_count ? &state->put_off[state->put_off_count - 1] : NULL;
  double time = holder_now();
  lock->holder = lock->depth = 0;
  if (!latest || latest->lock != lock->id || time - latest->time > BRIEF) {
    reveal_holds(thread);
    // Any thread may release a plain lock, and it is the one that hands it over.
    EMIT(EVENT_RELEASE, .time = time, .words = {state->id, lock->id});
    return;
  }
  state->put_off_count--;
  if (warned || !allowance) return;
  warned = true;
  warn(
      "A Python lock was taken over 1,000 times a second on one line, so some of its holds that "
      "were under 0.1 ms and in nobody's way are left out.");
}
