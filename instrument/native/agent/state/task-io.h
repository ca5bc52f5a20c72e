// Says who is at the other end while a task is suspended. Libraries wait for their sockets on
// futures of their own, so it is told from what the task sent before, and from what woke it.
#pragma once
#include "naming/roles.h"
#include "state/tasks.h"

/**
 * Call as a task suspends in what may be I/O, after its wait event. `entrance` is the function of
 * asyncio's that it is in, if any.
 */
void guess_peer(Thread *thread, Task *task, Entrance entrance, bool is_in_library);

/** Call just before a task's `Wake`. Returns who woke it. */
Id note_answer(Thread *thread, Task *task, bool is_cancelled);
