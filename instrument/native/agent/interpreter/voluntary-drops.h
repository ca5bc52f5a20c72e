// Tells a thread that gives up the GIL for a blocking call from one that is pre-empted. That
// another thread has asked for it does not settle this, since the request may come just before the
// call.
#pragma once
#include <stdbool.h>

/** Enough of the C stack to reach from the hook to whoever lets go of the GIL. */
enum { STACK_WORDS = 48 };

/** `stack` is a copy of the top of the C stack, as the hook saw it under `PyEval_SaveThread`. */
void learn_voluntary_drop(void *const *stack);

/** False also where it cannot be told, as when the compiler has inlined that function. */
bool is_voluntary_drop(void *const *stack);
