// The machine's monotonic clock, in nanoseconds.
#pragma once
#include <stdint.h>

#include "base/hot.h"

#define MICROSECOND 1e3
#define MILLISECOND 1e6

double now(void);

typedef struct {
  uint64_t ticks;
  double time;
} ClockReading;

/** It starts as zeros, and is for one thread at a time. */
typedef struct {
  ClockReading anchor, calibrated;
  double tick_length;
  /** Zero until the counter's rate is known, and whenever it fails to keep time with the clock. */
  uint64_t reach_ticks;
} QuickClock;

/** As `now`, to within a microsecond, and quicker in a burst of calls. */
double quick_now(QuickClock *clock);
