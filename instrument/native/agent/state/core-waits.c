#include "state/core-waits.h"

#include <stdio.h>

#include "outside/system-files.h"
#include "state/threads.h"

/** Less than this changes no finding, so it waits to be recorded until it has added up. */
#define WORTH_RECORDING (0.5 * MILLISECOND)
enum { MAX_READ = 128 };

typedef struct {
  bool reads_all;
  int count;
  struct Reading {
    Id id;
    pid_t tid;
    double waited;
  } readings[MAX_READ];
  double time;
} Turn;

/** A loop and the GIL's holder can hold others up, so they are read on every turn. */
static void choose(Thread *thread, void *context) {
  Turn *turn = context;
  CoreWaits *known = &thread->now.core_waits;
  bool is_central = thread == gil_holder || thread->now.loop_running;
  bool has_run = known->takes != thread->now.takes;
  bool is_due = thread == gil_holder || !known->read_at ||
                (has_run && (is_central || known->was_central || turn->reads_all));
  if (!is_due || !thread->tid || turn->count == MAX_READ) return;
  known->was_central = is_central;
  known->takes = thread->now.takes - (thread == gil_holder);
  turn->readings[turn->count++] = (struct Reading){thread->now.id, thread->tid, NO_TIME};
}

static void record(Thread *thread, void *context) {
  Turn *turn = context;
  CoreWaits *known = &thread->now.core_waits;
  struct Reading *reading = turn->readings, *end = turn->readings + turn->count;
  while (reading < end && reading->id != thread->now.id) reading++;
  if (reading == end) return;
  if (reading->waited >= 0 &&
      (!known->read_at || reading->waited - known->recorded > WORTH_RECORDING)) {
    // The reading before this one shows that the wait is recent, and not spread over a quiet time.
    if (known->read_at > known->recorded_at) {
      EMIT(EVENT_CORE_WAIT, .time = known->read_at, .words = {reading->id}, .value = known->waited);
    }
    EMIT(EVENT_CORE_WAIT, .time = turn->time, .words = {reading->id}, .value = reading->waited);
    known->recorded = reading->waited;
    known->recorded_at = turn->time;
  }
  if (reading->waited >= 0) known->waited = reading->waited;
  known->read_at = turn->time;
}

void record_core_waits(bool reads_all) {
  Turn turn = {.reads_all = reads_all};
  each_thread(choose, &turn);
  if (!turn.count) return;
  // The list of threads is not locked meanwhile, since a thread needs it to start or end.
  for (struct Reading *reading = turn.readings; reading < turn.readings + turn.count; reading++) {
    char path[48];
    snprintf(path, sizeof path, "/proc/self/task/%d/schedstat", reading->tid);
    reading->waited = second_number_in(path);
  }
  turn.time = now();
  each_thread(record, &turn);
}
