// Gives a new thread its name, parent and site before it first asks for the GIL.
#pragma once
#include "state/threads.h"

bool watch_thread_starts(void);
void unwatch_thread_starts(void);

/** The name and flags of a `threading.Thread`. */
Birth describe_thread(PyObject *thread_object);
