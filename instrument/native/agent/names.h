// Finds what the program calls an object, by looking for it from the code that uses it.
#pragma once
#include "frames.h"
#include "ring.h"

/** A name such as `Counter.values_lock`, `forks[2]` or `jobs`; 0 if none is found. A local variable
 * is a good name where the object was made, and a misleading one in a function that is handed many.
 */
Id name_of(const void *object, Id made_at, Frame *frame, bool trusts_locals);
