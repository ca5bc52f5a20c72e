// What tasks, callbacks and jobs have in common: they are defined, and they run in steps.
#pragma once
#include "state/threads.h"

/** Defines a task that `thread` is creating. `name` may be 0, and then it goes by its function. */
Id define_task(Thread *thread, int kind, Function function, Id name);

/** Who started a task; 0 if that is no longer known. */
Id parent_of(Id task);

/** Returns the step that it interrupts, which `end_step` takes. */
Step begin_step(Thread *thread, Step step, Id waker, double ready_at);
void end_step(Thread *thread, Step outer, int next, Id stack);

/** Notes that a thread runs an event loop, or has stopped running it. */
void serve_loop(Thread *thread, bool running);
bool runs_loop(Thread *thread);

/** Ends a step that began before the recording, once `frame` is no longer inside it. */
void check_old_step(Thread *thread, Frame *frame);
