// What is recorded about a child process besides the plain wait for it.
#pragma once
#include "naming/roles.h"
#include "state/threads.h"

/** Reports a child that the thread has just found dead of a signal, or ended in failure. */
void report_failed_child(Thread *thread);

/** The sampler calls this now and then. */
void report_full_pipes(void);

/** The wait of a thread that is inside `Popen.wait`, whatever it does there. */
void begin_child_wait(Thread *thread, Entrance entrance);
/** Ends that wait if the child has ended, the time is up, or the thread has left the function. */
void check_child_wait(Thread *thread, bool has_failed);
