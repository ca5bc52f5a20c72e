// Mistakes that the agent sees as they are made.
#pragma once
#include "state/threads.h"

/** Call as a thread schedules work on `loop` in a way that does not wake it. */
void report_if_wrong_thread(Thread *thread, const PyObject *loop);

static inline void check_loop_thread(Thread *thread, const PyObject *loop) {
  if (loop != thread->now.loop_object) report_if_wrong_thread(thread, loop);
}

/** Call before the traceback is printed. */
void report_uncaught(Thread *thread, PyObject *exception, PyObject *traceback);
