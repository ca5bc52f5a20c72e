// When the loop last looked for finished work. A busy loop hears late of a job of the thread pool,
// and that time must not be taken for the pool's.
#include "watch.h"

static double end_of_wait(const Watch *watch) {
  return watch->poll_began_at + (uv_metrics_idle_time(watch->polled_loop) - watch->idle_before_poll);
}

static void before_poll(void *handle) {
  (void)handle;
  Watch *watch = current_watch;
  if (!watch || !watch->polled_loop) return;
  watch->earlier_poll_at = end_of_wait(watch);
  watch->poll_began_at = uv_hrtime();
  watch->idle_before_poll = uv_metrics_idle_time(watch->polled_loop);
}

double last_found_unfinished(Watch *watch) {
  if (!watch->polled_loop) {
    void *prepare = add_handle(watch, UV_PREPARE, uv_prepare_init);
    if (!prepare || napi_get_uv_event_loop(watch->env, &watch->polled_loop)) return uv_hrtime();
    uv_prepare_start(prepare, before_poll);
    watch->idle_before_poll = uv_metrics_idle_time(watch->polled_loop);
  }
  // A poll that waits finds only what finishes as it ends; another, all since the poll before.
  double waited_until = end_of_wait(watch);
  return waited_until > watch->poll_began_at ? waited_until : watch->earlier_poll_at;
}
