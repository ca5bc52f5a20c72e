// Records every hold, wait and hand-off of the GIL, from the interpreter's calls of the two
// condition variables that it is made of.
#pragma once
#include "state/threads.h"

/** Call with the GIL. Returns false if the GIL is not built as expected. */
bool find_gil(void);
/** Call with the GIL, once `recording` is set. Without `events`, only its holder is followed. */
bool watch_gil(bool events);
void unwatch_gil(void);
/** In a forked child, where the other threads are gone. */
void forget_gil_waiters(void);

/** The sampler calls this on each turn, so that a call that never returns is without the GIL. */
void record_lasting_drop(void);
