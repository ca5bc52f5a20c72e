// What was already under way when the recording began has no probe on the stack to see it end.
#pragma once
#include "threads.h"

/** Call when a thread that was found waiting has taken the GIL. */
void end_old_wait(Thread *thread);
/** Ends the step that a thread was found in, if `frame` is no longer inside it. */
void check_old_step(Thread *thread, Frame *frame);
