// asyncio's tasks being made, stepped, named and freed.
#pragma once
#include "hooks/hooks.h"

/** Makes `call`, as a step of `task`. */
PyObject *run_task_step(Call *call, PyObject *task);
