// A thread that notices long steps and has them sampled. Short steps cost nothing.
#include <signal.h>
#include <time.h>

#include "watch.h"

#ifdef __APPLE__
#define WAIT_CLOCK CLOCK_REALTIME
#else
#define WAIT_CLOCK CLOCK_MONOTONIC
#endif

// Returns false once the watch closes.
static bool rest(Watch *watch, long nanoseconds) {
  struct timespec until;
  clock_gettime(WAIT_CLOCK, &until);
  until.tv_nsec += nanoseconds;
  until.tv_sec += until.tv_nsec / 1000000000;
  until.tv_nsec %= 1000000000;
  pthread_mutex_lock(&watch->mutex);
  if (!watch->is_closing) pthread_cond_timedwait(&watch->closing, &watch->mutex, &until);
  bool is_open = !watch->is_closing;
  pthread_mutex_unlock(&watch->mutex);
  return is_open;
}

static void *run(void *argument) {
  Watch *watch = argument;
  uint32_t seen = 0;
  double looked_at = uv_hrtime(), began_at = 0, pause = LOOK_NS;
  while (rest(watch, pause) && !watch->header[HEADER_STOP]) {
    uint32_t step = watch->words[WORD_STEP];
    double now = uv_hrtime();
    if (step == 0) {
      pause = LOOK_NS;
    } else if (step != seen) {
      began_at = watch->words[WORD_UNWRITTEN] ? (looked_at + now) / 2 : watch->times[TIME_BEGAN];
      watch->times[TIME_NOTICED] = began_at;
      atomic_thread_fence(memory_order_release);
      watch->words[WORD_NOTICED_STEP] = step;
      pause = LOOK_NS;
    } else {
      if (!watch->is_requested) {
        watch->requested_step = step;
        watch->requested_at = now;
        watch->step_began_at = began_at;
        watch->is_requested = true;
        v8.request_interrupt(watch->isolate, take_sample, NULL);
      }
      // The longer the step, the fewer samples it takes to know where its time goes.
      pause = (now - began_at) / 32;
      pause = pause < LOOK_NS / 2 ? LOOK_NS / 2 : pause > 5 * LOOK_NS ? 5 * LOOK_NS : pause;
    }
    // At the light level a step keeps its number from one of its microtasks to the next.
    if (step != 0) seen = step;
    looked_at = now;
  }
  return NULL;
}

bool start_watchdog(Watch *watch) {
  pthread_condattr_t attributes;
  pthread_condattr_init(&attributes);
#ifndef __APPLE__
  pthread_condattr_setclock(&attributes, WAIT_CLOCK);
#endif
  pthread_cond_init(&watch->closing, &attributes);
  pthread_mutex_init(&watch->mutex, NULL);

  // The program's signals must reach the program's threads.
  sigset_t all, previous;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &previous);
  int error = pthread_create(&watch->watchdog, NULL, run, watch);
  pthread_sigmask(SIG_SETMASK, &previous, NULL);
  return error == 0;
}

void stop_watchdog(Watch *watch) {
  pthread_mutex_lock(&watch->mutex);
  watch->is_closing = true;
  pthread_cond_signal(&watch->closing);
  pthread_mutex_unlock(&watch->mutex);
  pthread_join(watch->watchdog, NULL);
}
