#include "state/waits.h"

#include "interpreter/objects.h"
#include "outside/children.h"

Event wait_at(Entrance entrance, double timeout) {
  switch (entrance.role.action) {
    case JOINS: {
      PyObject *ident = field(variable(entrance.frame, words.self), words._ident);
      bool has_ident = ident && ident->type == &PyLong_Type;
      return wait_for_actor(
          has_ident ? thread_id_of((pthread_t)PyLong_AsUnsignedLongMask(ident)) : 0, timeout);
    }
    case JOINS_SEVERAL:
      return wait_for_actor(0, timeout);
    case POLLS_CHILD:
      // Another thread is waiting for the same child, and has its lock.
      return (Event){.kind = EVENT_IO, .value = timeout};
    case STARTS:
      return wait_for_resource(runtime_resource(RESOURCE_KIND_EVENT, "thread start"), 0, timeout);
    case IMPORTS:
      return wait_for_resource(runtime_resource(RESOURCE_KIND_EVENT, "import"), 0, timeout);
    default:
      break;
  }
  Resource *resource = resource_at(entrance);
  if (resource && resource->kind == RESOURCE_KIND_FUTURE && resource->actor) {
    return wait_for_actor(resource->actor, timeout);
  }
  Id id = resource ? resource_id(resource, entrance.frame)
                   : runtime_resource(RESOURCE_KIND_EVENT, "standard library");
  return wait_for_resource(id, entrance.role.reason, timeout);
}

void begin_wait(Thread *thread, Event wait) {
  wait.words[0] = thread->now.id;
  if (!wait.words[1]) wait.words[1] = stack_of(thread);
  thread->now.wait_stack = wait.words[1];
  thread->now.is_waiting = true;
  ring_write(&wait);
}

void end_old_wait(Thread *thread) {
  struct Recorded *state = &thread->now;
  Resource *resource = find_resource(state->old_wait_for);
  state->in_old_wait = state->is_waiting = false;
  if (state->io.old_child) note_child_awaited((ChildWaiter){.pid = state->io.old_child});
  bool gave_up = resource && !resource->handed_over;
  EMIT(EVENT_RESUME, .detail = gave_up ? OUTCOME_TIMED_OUT : OUTCOME_DONE, .words = {state->id});
  if (!resource) return;
  if (resource->waiters) resource->waiters--;
  if (gave_up || resource->visibility != VISIBLE || resource->holder) return;
  resource->holder = state->id;
  resource->depth = 1;
  EMIT(EVENT_ACQUIRE | INFERRED, .words = {state->id, resource->id, state->wait_stack});
}

void signal_waiters(Thread *thread, Id resource) {
  if (resource != thread->now.signalled) {
    EMIT(EVENT_SIGNAL, .words = {actor_of(thread), resource, stack_of(thread)});
  }
  thread->now.signalled = 0;
}
