// `time.sleep`, and the joins that are C functions from 3.13 on.
#include "hooks/waiting-calls.h"
#include "interpreter/objects.h"
#include "probes/probes.h"
#include "state/child-waits.h"

/** `Popen.wait` with a time-out sleeps and asks in turn, which is one wait for the child. */
static PyObject *sleep_between_polls(Call *call, Frame *frame) {
  begin_child_wait(call->thread, (Entrance){role_of(frame), frame});
  PyObject *result = proceed(call);
  if (!result && still_recording(call) && call->thread->now.child_wait.frame) {
    check_child_wait(call->thread, true);
  }
  return result;
}

PyObject *thread_sleeps(Call *call) {
  Frame *frame = frame_of(call->thread);
  if (role_of(frame).action == POLLS_CHILD) return sleep_between_polls(call, frame);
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
