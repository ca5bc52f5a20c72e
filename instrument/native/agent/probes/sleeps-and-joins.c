// `time.sleep`, and the joins that are C functions from 3.13 on.
#include "hooks/waiting-calls.h"
#include "interpreter/objects.h"
#include "probes/probes.h"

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
