#include "state/steps.h"

#include <stdio.h>

#include "interpreter/objects.h"
#include "state/folds.h"
#include "state/requests.h"
#include "state/resources.h"
#include "state/thread-io.h"

/** The current stack, if any of it is the user's code. */
static Id user_stack(Thread *thread) {
  Frame *base = thread->now.step.base;
  for (Frame *frame = frame_of(thread); frame && frame != base; frame = caller_of(frame)) {
    if (origin_of(code_of(frame)) == USER_CODE) return stack_from(frame, base);
  }
  return 0;
}

/** Who started each task, by its id. A collision forgets one. */
enum { FAMILIES = 4096 };
static struct Family {
  Id task, parent;
} families[FAMILIES];

Id parent_of(Id task) {
  return families[task % FAMILIES].task == task ? families[task % FAMILIES].parent : 0;
}

Id define_task(Thread *thread, int kind, Function function, Id name) {
  // Between steps, the stack shows only the line that started the loop, which is no site for a
  // task.
  bool by_loop = thread->now.loop_running && !thread->now.step.actor;
  name_new_resources(thread);
  Id created_at = by_loop ? 0 : user_stack(thread);
  int flags = function.origin != USER_CODE && !created_at && kind != ACTOR_KIND_COROUTINE
                  ? ACTOR_FLAG_INTERNAL
                  : 0;
  // With `run_coroutine_threadsafe`, the task has been ready since the other thread asked for it.
  double time = thread->now.step.cause ? thread->now.step.caused_at : 0;
  Id id = DEFINE(EVENT_TASK, .time = time, .detail = kind,
                 .words = {0, name ?: function.name, created_at ?: function.site},
                 .more = {waker_of(thread), flags});
  families[id % FAMILIES] = (struct Family){id, waker_of(thread)};
  inherit_request(waker_of(thread), id);
  if (id && input_of(thread)) take_up_request(input_of(thread), id);
  return id;
}

HOT Step begin_step(Thread *thread, Step step, Id waker, double ready_at) {
  bool defers = step.may_fold && thread->now.folding.is_on && !thread->now.step.actor;
  if (!defers) reveal_step(thread);
  Step outer = thread->now.step;
  step.base = frame_of(thread);
  ThreadIo *io = &thread->now.io;
  if (step.is_input && io->has_input) step.input = follow_link(io->last_read);
  io->has_input &= step.is_input;
  io->asked.serial = 0;
  thread->now.step = step;
  if (defers) {
    defer_step(thread);
  } else {
    count_recorded_step(thread);
    EMIT(EVENT_STEP_BEGIN, .detail = outer.actor ? NESTED_STEP : 0,
         .words = {step.actor, thread->now.id, waker}, .value = ready_at);
  }
  return outer;
}

WARM void end_step(Thread *thread, Step outer, int next, Id stack) {
  thread->now.step = outer;
  // If a wait event has just been written, its time is reused, which saves reading the clock.
  EMIT(EVENT_STEP_END, .time = next == BETWEEN_UNKNOWN && stack ? SAME_INSTANT : 0, .detail = next,
       .words = {thread->now.id, stack});
}

/** The loops that a thread runs one after another are one resource, so that they share a lane. */
void serve_loop(Thread *thread, bool running) {
  struct Recorded *state = &thread->now;
  state->loop_checked = true;
  if (state->loop_running == running) return;
  state->loop_running = running;
  if (!state->loop) {
    char name[NAME_BYTES + 16] = "event loop";
    if (!state->is_main && state->name[0]) {
      snprintf(name, sizeof name, "event loop of %s", state->name);
    }
    state->loop = DEFINE(EVENT_RESOURCE, .detail = RESOURCE_KIND_LOOP,
                         .words = {0, text_id(name), stack_of(thread)}, .more = {1});
  }
  EMIT(EVENT_SERVE, .words = {state->id, running ? state->loop : state->pool});
}

bool runs_loop(Thread *thread) {
  if (!thread->now.loop_checked && known.get_running_loop) {
    PyObject *loop = ask(known.get_running_loop, NULL);
    serve_loop(thread, loop && loop != Py_None);
  }
  return thread->now.loop_running;
}

COLD void check_old_step(Thread *thread, Frame *frame) {
  if (is_inside(frame, thread->now.old_step)) return;
  thread->now.old_step = NULL;
  end_step(thread, (Step){0}, thread->now.step.is_task ? BETWEEN_UNKNOWN : BETWEEN_IDLE, 0);
}
