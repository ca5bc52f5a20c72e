// Trio. It runs each step with `Context.run`, and wakes a task by giving it what to be sent next.
#pragma once
#include "hooks/hooks.h"

/** Makes a call of `Context.run` that comes from `frame`, the loop's own, as a step of its task. */
PyObject *run_trio_step(Call *call, Frame *frame);
