// Finds what the program calls an object, by looking for it from the code that uses it.
#pragma once
#include "base/ring.h"
#include "interpreter/frames.h"

/**
 * A name such as `Counter.values_lock`, `forks[2]` or `jobs`; 0 if none is found. A parameter such
 * as `lock` would give many objects one name, so a local variable counts only in `maker`, the frame
 * that made the object, or else when `made_at` is unknown and there is nothing better.
 */
Id name_of(const void *object, Id made_at, Frame *frame, Frame *maker);
