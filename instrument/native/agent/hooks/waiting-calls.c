#include "hooks/waiting-calls.h"

PyObject *wait_in(Call *call, Event wait) {
  Thread *thread = call->thread;
  wait.time = now();
  begin_wait(thread, wait);
  PyObject *result = proceed(call);
  if (!still_recording(call)) return result;
  thread->now.is_waiting = false;
  double time = now();
  bool expired = wait.kind != EVENT_SLEEP && wait.value >= 0 && time - wait.time >= wait.value;
  // A lock says so by returning False, a queue by raising, a poll by an empty list, and a join not
  // at all.
  bool is_empty = result && result->type == &PyList_Type && !PyList_Size(result);
  bool gave_up =
      !result || result == Py_False || is_empty || (result == Py_None && wait.kind == EVENT_JOIN);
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
