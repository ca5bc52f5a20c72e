// The event loop while no callback is followed. Two handles cut each of its turns in two, and a part
// that goes on for long, not counting the wait for events, is written as a step.
#include "watch.h"

double step_began_at(const Watch *watch) {
  double began_at = watch->times[TIME_BEGAN];
  void *loop = watch->loop;
  if (!loop) return began_at;
  return began_at + (uv_metrics_idle_time(loop) - watch->idle_before_phase);
}

void write_long_step(Watch *watch, const char *name, uint32_t stack) {
  uint32_t task = ++watch->words[WORD_ACTORS];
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
}

static void end_phase(Watch *watch, double now) {
  if (has_room(watch, 16)) {
    if (watch->words[WORD_UNWRITTEN] && now - step_began_at(watch) >= LONG_STEP_NS) {
      write_long_step(watch, UNNAMED_STEP, 0);
    }
    if (watch->words[WORD_LONG_TASK]) {
      uint32_t step[5] = {watch->words[WORD_THREAD], 0, watch->words[WORD_FOLDED]};
      write_event(watch, now, EVENT_STEP_END | BETWEEN_DONE << 8, step, NULL);
      write_core_wait(watch);
    }
  }
  watch->words[WORD_STEP] = watch->words[WORD_UNWRITTEN] = 0;
  watch->words[WORD_LONG_TASK] = watch->words[WORD_FOLDED] = 0;
}

static void next_phase(void *handle) {
  (void)handle;
  if (current_watch && current_watch->loop) watch_phases(current_watch, true);
}

static bool add_phase_handles(Watch *watch) {
  void *prepare = add_handle(watch, UV_PREPARE, uv_prepare_init);
  void *check = add_handle(watch, UV_CHECK, uv_check_init);
  return prepare && check && !uv_prepare_start(prepare, next_phase) &&
         !uv_check_start(check, next_phase);
}

void watch_phases(Watch *watch, bool is_on) {
  double now = uv_hrtime();
  if (watch->loop) end_phase(watch, now);
  if (is_on && !watch->has_phase_handles) watch->has_phase_handles = add_phase_handles(watch);
  void *loop = NULL;
  if (is_on && watch->has_phase_handles) napi_get_uv_event_loop(watch->env, &loop);
  watch->loop = loop;
  if (loop) begin_phase(watch, now);
}
