// gevent. Its hub is the loop, every other greenlet of the hub's thread is a task, and a step lasts
// from one switch to the next.
#pragma once
#include "state/loop-tasks.h"

/** A trace function for `greenlet.settrace`, which passes each event on to `previous`. */
PyObject *new_switch_tracer(PyObject *previous);

/** Call where a thread shows that it uses gevent. From then on its switches are traced. */
void follow_greenlets(Thread *thread);
/** The task of the greenlet that a thread is running; NULL in the hub. */
LoopTask *current_greenlet(Thread *thread);
/** Ends the step of the main greenlet, whose program is over. */
void leave_greenlets(Thread *thread);
