// A loop's reads and writes that need no look at their result. Each of these takes note of such a
// call ahead of it, and returns false for any other.
#pragma once
#include <stdbool.h>

bool is_plain_read(int descriptor);
bool is_plain_write(int descriptor);
