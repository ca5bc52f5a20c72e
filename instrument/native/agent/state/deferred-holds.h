// Brief holds of a busy lock are kept back, and most are never written: holds.c says which.
#pragma once
#include "state/threads.h"

/** Writes the holds kept back. Call before the thread drops the GIL, when others may want them. */
void reveal_holds(Thread *thread);
