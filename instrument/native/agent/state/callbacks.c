#include "state/callbacks.h"

#include "base/address-map.h"
#include "base/id-cache.h"
#include "interpreter/objects.h"
#include "state/folds.h"
#include "state/library-timers.h"
#include "state/steps.h"
#include "state/task-steps.h"
#include "state/thread-io.h"

/** By repeater. The function tells it from an earlier one at the same address. */
static AddressMap repeaters;
typedef struct {
  Id timer;
  uint64_t function;
} Rounds;

static Origin origin_behind(PyObject *callback) {
  PyObject *function = function_behind(callback);
  if (function->type != &PyFunction_Type) return STANDARD_CODE;
  return origin_of(AT(PyObject *, function, layout.function_code));
}

HOT bool schedule_soon(Thread *thread, PyObject *callback, Schedule *schedule) {
  PyObject *task = task_stepped_by(callback);
  if (task) {
    wake_task(thread, task);
  } else {
    reveal_step(thread);
    *schedule = (Schedule){
        .waker = waker_of(thread), .ready_at = holder_now(), .input = link_to(input_of(thread))};
  }
  return !task;
}

/** A repeater may set its next timer from any step, once a slow round has finished. */
static void schedule_round(PyObject *repeater, PyObject *function, Schedule *schedule) {
  Rounds *rounds = map_get(&repeaters, repeater);
  schedule->repeater = repeater;
  // No line of the user's sets the next round.
  schedule->stack = describe_function(function).site ?: schedule->stack;
  if (!rounds || rounds->function != function_hash(function)) return;
  schedule->timer = rounds->timer;
  EMIT(EVENT_SLEEP, .time = schedule->set_at, .words = {schedule->timer, schedule->stack},
       .value = schedule->delay);
}

void schedule_later(Thread *thread, PyObject *callback, double delay, Schedule *schedule) {
  double time = holder_now();
  *schedule = (Schedule){.ready_at = time + (delay > 0 ? delay : 0)};
  if (!(delay > 0) || note_timed_future(thread, callback, delay)) return;
  PyObject *repeater = repeater_of(callback);
  if (!repeater && origin_behind(callback) == STANDARD_CODE) return;
  schedule->waker = waker_of(thread);
  schedule->set_at = time;
  schedule->delay = delay;
  schedule->stack = stack_of(thread);
  schedule->actors_recycled = actors_recycled();
  if (repeater) return schedule_round(repeater, repeated_by(callback), schedule);
  Step *step = &thread->now.step;
  if (!step->is_timer || step->rearmed || step->function != (uint32_t)function_hash(callback)) {
    return;
  }
  step->rearmed = true;
  schedule->timer = step->actor;
  EMIT(EVENT_SLEEP, .time = time, .words = {step->actor, schedule->stack}, .value = delay);
}

void cancel_schedule(const Schedule *schedule) {
  if (schedule->timer) EMIT(EVENT_END, .detail = OUTCOME_CANCELLED, .words = {schedule->timer});
  recycle_actor(schedule->timer);
  map_free(&repeaters, schedule->repeater);
}

/** Most timers are time-outs that get cancelled, so one is recorded only once it fires. */
static COLD Id define_timer(PyObject *callback, const Schedule *schedule) {
  Function function = describe_function(callback);
  int flags = function.origin == USER_CODE ? 0 : ACTOR_FLAG_INTERNAL;
  Id parent = actors_recycled() - schedule->actors_recycled < RECYCLING_DELAY ? schedule->waker : 0;
  Id timer = DEFINE(EVENT_TASK, .time = schedule->set_at, .detail = ACTOR_KIND_TIMER,
                    .words = {0, function.name, function.site}, .more = {parent, flags});
  EMIT(EVENT_SLEEP, .time = schedule->set_at, .words = {timer, schedule->stack},
       .value = schedule->delay);
  return timer;
}

/** One actor stands for every call of a function on a thread. */
static Id callback_actor(Thread *thread, PyObject *callback, uint64_t function_hash) {
  uint64_t hash = mix(mix(HASH_CALLBACK, thread->now.id), function_hash);
  Id actor = cached_id(hash);
  if (actor) return actor;
  Function function = describe_function(callback);
  int flags = function.origin == USER_CODE ? 0 : ACTOR_FLAG_INTERNAL;
  return cache_id(hash, DEFINE(EVENT_TASK, .detail = ACTOR_KIND_CALLBACK,
                               .words = {0, function.name, function.site}, .more = {0, flags}));
}

HOT Step begin_callback(Thread *thread, PyObject *callback, const Schedule *schedule) {
  callback = repeated_by(callback);
  uint64_t function = function_hash(callback);
  Step step = {.function = function, .is_input = !schedule, .may_fold = !schedule};
  if (schedule && schedule->delay) {
    step.is_timer = true;
    step.actor = schedule->timer ?: define_timer(callback, schedule);
    Rounds *rounds =
        schedule->repeater ? map_allocate(&repeaters, schedule->repeater, sizeof *rounds) : NULL;
    if (rounds) *rounds = (Rounds){step.actor, function};
    step.rearmed = rounds;
    return begin_step(thread, step, 0, NO_TIME);
  }
  step.actor = callback_actor(thread, callback, function);
  if (!schedule) return begin_step(thread, step, 0, NO_TIME);
  step.input = follow_link(schedule->input);
  if (origin_behind(callback) == STANDARD_CODE) {
    step.cause = schedule->waker;
    step.caused_at = schedule->ready_at;
    step.is_timeout = !schedule->waker && function_behind(callback)->type == &PyFunction_Type;
  }
  return begin_step(thread, step, schedule->waker, schedule->ready_at);
}

HOT void end_callback(Thread *thread, Step outer) {
  if (thread->now.folding.is_on && fold_step(thread)) return (void)(thread->now.step = outer);
  Step step = thread->now.step;
  bool is_done = step.is_timer && !step.rearmed;
  end_step(thread, outer, is_done ? BETWEEN_DONE : BETWEEN_IDLE, 0);
  if (is_done) recycle_actor(step.actor);
}

void forget_repeaters(void) { map_free_all(&repeaters); }
