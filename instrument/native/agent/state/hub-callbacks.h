// The callbacks that gevent's hubs have yet to run. One greenlet wakes another by queueing one, so
// the callback that a hub is running when it switches tells who did, and when.
#pragma once
#include "state/threads.h"

typedef struct HubCallback {
  struct HubCallback *next;
  /** gevent's own object, which is kept alive. It lets go of its function once it has run. */
  PyObject *object;
  Id waker;
  double queued_at;
} HubCallback;

void add_hub_callback(const void *loop, PyObject *object, Id waker);
/** NULL if the loop is serving a timer or a descriptor instead. */
const HubCallback *running_hub_callback(const void *loop);
/** Call with the GIL. */
void forget_hub_callbacks(void);
