// Twisted: the reactor's timed calls and descriptors, and the coroutines that Deferreds drive.
#pragma once
#include "hooks/hooks.h"

/** Makes a call of `Context.run` that comes from `_inlineCallbacks`, as a step of its coroutine. */
PyObject *run_twisted_step(Call *call, Frame *frame);
void forget_timed_calls(void);
