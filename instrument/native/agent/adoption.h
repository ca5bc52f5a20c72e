// Describes what was already under way when the recording began.
#pragma once
#include "threads.h"

/** Called, under the GIL's mutex, when a thread that was found waiting runs again. */
void end_old_wait(Thread *thread);
