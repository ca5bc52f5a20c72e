// The light level's view of the event loop. Two handles cut each of its turns in two, and a part
// that goes on for long, not counting the wait for events, is written as a step.
#include "watch.h"

double step_began_at(const Watch *watch) {
  double began_at = watch->times[TIME_BEGAN];
  if (!watch->loop) return began_at;
  return began_at + (uv_metrics_idle_time(watch->loop) - watch->idle_before_phase);
}

void write_long_step(Watch *watch, const char *name, uint32_t stack) {
  uint32_t task = ++watch->words[WORD_ACTORS];
  if (watch->first_name[0]) name = watch->first_name;
  uint32_t facts[5] = {task, write_text(watch, name), stack};
  uint32_t step[5] = {task, watch->words[WORD_THREAD]};
  double began_at = step_began_at(watch), never = -1;
  write_event(watch, began_at, EVENT_TASK | ACTOR_CALLBACK << 8, facts, NULL);
  write_event(watch, began_at, EVENT_STEP_BEGIN | INFERRED, step, &never);
  watch->words[WORD_LONG_TASK] = task;
  watch->words[WORD_UNWRITTEN] = 0;
}

static void begin_phase(Watch *watch, double now) {
  watch->idle_before_phase = uv_metrics_idle_time(watch->loop);
  watch->times[TIME_BEGAN] = now;
  watch->words[WORD_STEP] = ++watch->words[WORD_STEPS] | 1u << 29;
  watch->words[WORD_UNWRITTEN] = 1;
  watch->words[WORD_LONG_TASK] = 0;
}

static void next_phase(void *handle) {
  (void)handle;
  Watch *watch = current_watch;
  if (!watch || !watch->loop) return;
  double now = uv_hrtime();
  if (has_room(watch, 16)) {
    if (watch->words[WORD_UNWRITTEN] && now - step_began_at(watch) >= LONG_STEP_NS) {
      write_long_step(watch, UNNAMED_STEP, 0);
    }
    if (watch->words[WORD_LONG_TASK]) {
      uint32_t thread[5] = {watch->words[WORD_THREAD]};
      write_event(watch, now, EVENT_STEP_END | BETWEEN_DONE << 8, thread, NULL);
      write_core_wait(watch);
    }
  }
  watch->first_name[0] = 0;
  begin_phase(watch, now);
}

void watch_phases(Watch *watch) {
  void *loop;
  void *prepare = add_handle(watch, UV_PREPARE, uv_prepare_init);
  void *check = add_handle(watch, UV_CHECK, uv_check_init);
  if (!prepare || !check || napi_get_uv_event_loop(watch->env, &loop)) return;
  uv_prepare_start(prepare, next_phase);
  uv_check_start(check, next_phase);
  watch->loop = loop;
  begin_phase(watch, uv_hrtime());
}
