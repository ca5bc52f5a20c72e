// Finds what the program calls an object, by looking for it from the code that uses it.
#pragma once
#include "base/ring.h"
#include "interpreter/frames.h"

/**
 * A name such as `Counter.values_lock`, `forks[2]` or `jobs`; 0 if none is found. A local variable
 * misleads in a function that is handed many such objects, so it counts only in `maker`, the frame
 * that made the object, or when the line that made it is not known either.
 */
Id name_of(const void *object, Id made_at, Frame *frame, Frame *maker);
