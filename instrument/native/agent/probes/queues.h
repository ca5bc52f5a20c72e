// Libraries keep their connections in a queue: a `get` borrows one, and a `put` gives it back. Each
// is recorded as a signal, from which the holders follow, until a queue shows that it passes work
// on instead.
#pragma once
#include "state/resources.h"

/**
 * Call when a thread makes sure that it has a hidden lock. `queue.Queue` does so once in each `get`
 * or `put` that succeeds, just before it notifies. Watching its attributes would slow it far more.
 */
void note_ownership_check(Thread *thread, Resource *lock);
