// Sees through the ways in which Tornado and Twisted hand timers and callbacks to their loop.
#pragma once
#include "state/threads.h"

/** The object that a bound method or a builtin is a method of; NULL for another callable. */
PyObject *self_of(PyObject *callable);

/** Tornado has the loop call a method of its own, whose `first` argument is the real callback. */
PyObject *forwarded_by(PyObject *callback, PyObject *first);
/** The same, given the tuple of the callback's arguments. */
PyObject *forwarded_with(PyObject *callback, PyObject *arguments);

/** The `LoopingCall` or `PeriodicCallback` that a callback is a round of, or NULL. */
PyObject *repeater_of(PyObject *callback);
/** The user's function that a repeater calls; `callback` itself if it is none. */
PyObject *repeated_by(PyObject *callback);

/** Whether a timer that is being set only resolves a future. If so, `sleep_on` will know. */
bool note_timed_future(Thread *thread, PyObject *callback, double delay);
/** The sleep of a task whose step ends by awaiting `future`; of kind 0 if no timer resolves it. */
Event sleep_on(Thread *thread, PyObject *future);
