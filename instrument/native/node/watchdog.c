// A thread that notices long steps and has them sampled. Short steps cost nothing.
#ifdef __linux__
#include <sys/mman.h>
#endif

#include "watch.h"

#define BLOCKED_NS 20e6
#define MAX_PAUSE_NS 20e6
// Deep stacks take long to read, so they are read less often.
#define PAUSE_PER_COST 150
#define PATIENCE_NS 300e6
// Waking up is all that this thread costs. So once no step has been sampled for a while, it looks
// less often: still at least twice within the 50 ms from which a step can be a finding.
#define CALM_AFTER_NS 250e6
#define CALM_PAUSE_NS 12e6
#define UNFOLLOWED_PAUSE_NS 24e6

// Returns false once the watch closes.
static bool rest(Watch *watch, long nanoseconds) {
  uv_mutex_lock(&watch->mutex);
  if (!watch->is_closing) uv_cond_timedwait(&watch->closing, &watch->mutex, nanoseconds);
  bool is_open = !watch->is_closing;
  uv_mutex_unlock(&watch->mutex);
  return is_open;
}

// Whether JavaScript should have ended the recording by now. Only time spent resting counts, so
// that suspending both processes ends nothing.
static bool is_overdue(const Watch *watch, double pause) {
  static _Thread_local uint32_t lease;
  static _Thread_local double stopped_for, unrenewed_for;
  if (watch->header[HEADER_STOP]) stopped_for += pause;
  unrenewed_for = watch->header[HEADER_LEASE] == lease ? unrenewed_for + pause : 0;
  lease = watch->header[HEADER_LEASE];
  return stopped_for > PATIENCE_NS || unrenewed_for > LEASE_MS * 1e6 + 4 * PATIENCE_NS;
}

static void run(void *argument) {
  Watch *watch = argument;
#ifdef MADV_POPULATE_WRITE
  // The page faults of the ring's first lap are better taken here than by the program.
  madvise((void *)watch->header, watch->ring_bytes, MADV_POPULATE_WRITE);
#endif
  uint32_t seen = 0;
  double used_before = 0, sampled_at = uv_hrtime();
  for (double pause = LOOK_NS; rest(watch, pause);) {
    if (is_overdue(watch, pause)) {
      watch->is_overdue = true;
      v8.request_interrupt(watch->isolate, leave_ring, NULL);
      break;
    }
    uint32_t step = watch->words[WORD_STEP];
    double now = uv_hrtime(), age = step == 0 ? 0 : now - step_began_at(watch);
    pause = now - sampled_at < CALM_AFTER_NS ? LOOK_NS
            : watch->loop                    ? UNFOLLOWED_PAUSE_NS
                                             : CALM_PAUSE_NS;
    if (age < (watch->words[WORD_UNWRITTEN] ? LONG_STEP_NS : LOOK_NS / 2)) continue;
    // A thread that has only lost the CPU for a moment has nothing to show.
    double used = read_cpu_clock(watch->cpu_clock);
    bool has_run = step == seen && used - used_before > LOOK_NS / 8;
    seen = step, used_before = used;
    if (!watch->is_requested && (has_run || age > BLOCKED_NS)) {
      watch->requested_step = step;
      watch->requested_at = sampled_at = now;
      watch->is_requested = true;
      v8.request_interrupt(watch->isolate, take_sample, NULL);
    }
    // The longer the step, the fewer samples it takes to know where its time goes.
    pause = age / 32;
    if (pause < LOOK_NS / 2) pause = LOOK_NS / 2;
    if (pause < PAUSE_PER_COST * watch->sample_cost) pause = PAUSE_PER_COST * watch->sample_cost;
    if (pause > MAX_PAUSE_NS) pause = MAX_PAUSE_NS;
  }
}

bool start_watchdog(Watch *watch) {
  watch->cpu_clock = own_cpu_clock();
  // Through libuv: asked for with no version, glibc gives its oldest condition variables.
  return !uv_cond_init(&watch->closing) && !uv_mutex_init(&watch->mutex) &&
         start_quiet_thread(&watch->watchdog, run, watch);
}

void stop_watchdog(Watch *watch) {
  uv_mutex_lock(&watch->mutex);
  watch->is_closing = true;
  uv_cond_signal(&watch->closing);
  uv_mutex_unlock(&watch->mutex);
  uv_thread_join(&watch->watchdog);
  uv_mutex_destroy(&watch->mutex);
}
