#include "base/clock.h"

#include <stdbool.h>
#include <time.h>

double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)(time.tv_sec * 1000000000LL + time.tv_nsec);
}

#ifdef __x86_64__

// The system's clock waits for every instruction under way to finish, which is the largest single
// cost of an event. So for a short while after it was read, the processor's counter is used alone.
#define REACH (100 * MICROSECOND)
/** Two readings of the counter that are further apart than this had an interruption between them.
 */
enum { PROMPT_TICKS = 1000 };

static __attribute__((noinline)) double read_anchor(QuickClock *clock, uint64_t before) {
  double time = now();
  uint64_t ticks = __builtin_ia32_rdtsc();
  if (ticks - before > PROMPT_TICKS) return time;
  clock->anchor = (ClockReading){ticks, time};
  if (time - clock->calibrated.time > 10 * MILLISECOND) {
    double length = (time - clock->calibrated.time) / (double)(ticks - clock->calibrated.ticks);
    bool is_steady = __builtin_fabs(length - clock->tick_length) < length / 1000;
    clock->reach_ticks = is_steady ? REACH / length : 0;
    clock->tick_length = length;
    clock->calibrated = clock->anchor;
  }
  return time;
}

HOT double quick_now(QuickClock *clock) {
  uint64_t ticks = __builtin_ia32_rdtsc(), elapsed = ticks - clock->anchor.ticks;
  if (elapsed >= clock->reach_ticks) return read_anchor(clock, ticks);
  return clock->anchor.time + (double)(int64_t)((int64_t)elapsed * clock->tick_length);
}

#else

HOT double quick_now(QuickClock *clock) {
  (void)clock;
  return now();
}

#endif
