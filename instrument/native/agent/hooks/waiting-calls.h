// Records a probed call as a wait of the thread that makes it.
#pragma once
#include "hooks/hooks.h"
#include "state/waits.h"

/** Makes the call, and records `wait` before it and its outcome after. */
PyObject *wait_in(Call *call, Event wait);
/** The same, and counts the thread among the waiters of `resource`, which is the call's `self`. */
PyObject *wait_among_waiters(Call *call, Resource *resource, Event wait);
