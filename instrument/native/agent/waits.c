#include "waits.h"

#include "objects.h"
#include "probes.h"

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

PyObject *wait_in(Call *call, Event wait) {
  Thread *thread = call->thread;
  wait.time = now();
  begin_wait(thread, wait);
  PyObject *result = proceed(call);
  if (!still_recording(call)) return result;
  thread->now.is_waiting = false;
  double time = now();
  bool expired = wait.kind != EVENT_SLEEP && wait.value >= 0 && time - wait.time >= wait.value;
  // A lock says so by returning False, a queue by raising, and a join not at all.
  bool gave_up = !result || result == Py_False || (result == Py_None && wait.kind == EVENT_JOIN);
  int outcome = expired && gave_up ? OUTCOME_TIMED_OUT : result ? OUTCOME_DONE : OUTCOME_FAILED;
  Id joined = wait.kind == EVENT_JOIN && outcome == OUTCOME_DONE ? wait.words[2] : 0;
  EMIT(EVENT_RESUME, .time = time, .detail = outcome, .words = {thread->now.id, joined});
  return result;
}

PyObject *wait_among_waiters(Call *call, Resource *resource, Event wait) {
  resource->waiters++;
  PyObject *result = wait_in(call, wait);
  if (still_recording(call) && resource->object == call->self && resource->waiters) {
    resource->waiters--;
  }
  return result;
}

PyObject *thread_sleeps(Call *call) {
  // A subclass of float, such as NumPy's, has its value in the same place.
  PyObject *seconds = argument(call, 0, NULL);
  double delay = is_instance(seconds, &PyFloat_Type.head) ? PyFloat_AsDouble(seconds) * 1e9
                                                          : duration_of(seconds);
  return wait_in(call, (Event){.kind = EVENT_SLEEP, .value = delay >= 0 ? delay : NO_TIME});
}

PyObject *thread_joins(Call *call) {
  Entrance entrance = entrance_from(frame_of(call->thread));
  double timeout = duration_of(argument(call, 0, NULL));
  return wait_in(call, entrance.role.action == JOINS ? wait_at(entrance, timeout)
                                                     : wait_for_actor(0, timeout));
}

PyObject *threads_shut_down(Call *call) { return wait_in(call, wait_for_actor(0, NO_TIME)); }
