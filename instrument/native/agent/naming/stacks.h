// Gives stacks their ids. A stack that was seen before costs one walk and one look-up.
#pragma once
#include "base/ring.h"
#include "interpreter/frames.h"
#include "naming/code.h"

enum { MAX_DEPTH = 64 };

/** The stack from `frame` outwards, up to but without `base`. */
Id stack_from(Frame *frame, Frame *base);
/** The same, with the native function that `frame` is calling, if any, on top. */
Id stack_in_call(Frame *frame, Frame *base);
Id stack_of_frames(Frame **frames, int count);
/** Where an exception was raised. */
Id stack_of_traceback(const PyTraceback *outermost);
/** The stack of a thread that may be running; 0 if it could not be read. */
Id stack_of_running_thread(void *thread_state, Frame *base);

/** A stack of one frame: the line that defines `code`. */
Id definition_site(PyObject *code);
