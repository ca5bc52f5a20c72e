#include "state/loop-tasks.h"

#include <string.h>

#include "base/address-map.h"
#include "interpreter/objects.h"
#include "state/steps.h"
#include "state/thread-io.h"
#include "state/waits.h"

static AddressMap tasks;

LoopTask *find_loop_task(const void *object) { return map_get(&tasks, object); }

LoopTask *add_loop_task(Thread *thread, const void *object, Function function, Id name,
                        bool is_new) {
  LoopTask *task = find_loop_task(object);
  if (task) {
    // It was thrown away unfinished.
    EMIT(EVENT_END, .detail = OUTCOME_CANCELLED, .words = {task->id});
    recycle_actor(task->id);
  }
  Id id = is_new ? define_task(thread, ACTOR_KIND_COROUTINE, function, name)
                 : DEFINE(EVENT_TASK, .detail = ACTOR_KIND_COROUTINE,
                          .words = {0, name ?: function.name, function.site},
                          .more = {0, ACTOR_FLAG_EXISTING});
  task = map_allocate(&tasks, object, sizeof *task);
  if (task) *task = (LoopTask){.id = id, .function = function};
  if (task && name) task->function.origin = USER_CODE;
  return task;
}

Step begin_loop_step(Thread *thread, LoopTask *task, Id waker, double ready_at) {
  Step step = {
      .actor = task->id, .is_task = true, .seeks_handler = task->function.origin != USER_CODE};
  task->in_step = task->has_stepped = true;
  return begin_step(thread, step, waker, ready_at);
}

/** A library's task goes by the outermost function of the user's that it runs. */
static void name_after_user(LoopTask *task, const Suspension *place, Function handler) {
  for (int at = place ? place->count - 1 : -1; at >= 0; at--) {
    PyObject *code = code_of(place->frames[at]);
    if (origin_of(code) != USER_CODE) continue;
    handler = describe_code(code);
    break;
  }
  if (!handler.name || handler.name == task->handler) return;
  task->handler = handler.name;
  EMIT(EVENT_RENAME, .words = {task->id, handler.name, handler.site});
}

void suspend_loop_task(Thread *thread, LoopTask *task, Step outer, const Suspension *place,
                       bool is_ready) {
  if (thread->now.step.seeks_handler) name_after_user(task, place, thread->now.step.handler);
  task->in_step = false;
  if (thread->now.io.asked.serial) task->asked = thread->now.io.asked;
  task->suspended_at = stack_of_frames((Frame **)place->frames, place->count);
  if (is_ready || !task->wait.kind) {
    return end_step(thread, outer, is_ready ? BETWEEN_READY : BETWEEN_BLOCKED, task->suspended_at);
  }
  Event wait = task->wait;
  wait.words[0] = task->id;
  wait.words[1] = task->suspended_at;
  ring_write(&wait);
  Channel *channel = wait.kind == EVENT_IO ? follow_link(task->asked) : NULL;
  if (channel) emit_peer(task->id, &channel->peer, channel->sent_at, false);
  end_step(thread, outer, BETWEEN_UNKNOWN, task->suspended_at);
}

void finish_loop_task(Thread *thread, const void *object, Step outer, const PyType *error) {
  LoopTask *task = find_loop_task(object);
  name_after_user(task, NULL, thread->now.step.handler);
  const char *name = error ? type_name(error) : "";
  if (strncmp(name, "Cancelled", 9) == 0 || strcmp(name, "GreenletExit") == 0) {
    EMIT(EVENT_END, .detail = OUTCOME_CANCELLED, .words = {task->id});
  } else if (error) {
    EMIT(EVENT_END, .detail = OUTCOME_FAILED, .words = {task->id, text_id(name)});
  }
  end_step(thread, outer, BETWEEN_DONE, 0);
  recycle_actor(task->id);
  map_free(&tasks, object);
}

Event wait_by_roles(const Suspension *place, double timeout) {
  Entrance entrance = {0};
  int at = 0;
  for (Role role; at < place->count && (role = role_of(place->frames[at])).action; at++) {
    if (role.action == ROUTES) break;
    if (role.action != HIDES) entrance = (Entrance){role, place->frames[at]};
  }
  switch (entrance.role.action) {
    case SLEEPS: {
      PyObject *seconds = variable(entrance.frame, words.seconds);
      return (Event){.kind = EVENT_SLEEP, .value = seconds ? duration_of(seconds) : timeout};
    }
    case READS:
      return (Event){.kind = EVENT_IO, .words = {0, 0, function_name_id(code_of(entrance.frame))}};
    case JOINS:
    case JOINS_SEVERAL:
    case STARTS:
      return wait_for_actor(0, timeout);
    default:
      break;
  }
  Resource *resource = resource_at(entrance);
  if (!resource) return (Event){0};
  // The search for its name begins where the library was called.
  Frame *caller = place->frames[at < place->count ? at : at - 1];
  return wait_for_resource(resource_id(resource, caller), entrance.role.reason, timeout);
}

void forget_loop_tasks(void) { map_free_all(&tasks); }
