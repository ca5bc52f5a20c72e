// Records what only the files in /proc tell: how long each thread had no core, and the size of the
// process. A descriptor opened among the program's would change the numbers that it gets, or be
// closed by it. So these files are read by a thread that has a table of descriptors to itself.
#pragma once

/** The body of an `OwnThread`, which is its argument. */
void *read_kernel_counts(void *own_thread);

/** Has the size recorded on the next turn, and not only once a second. */
void ask_for_heap_size(void);

/** Has the thread rest for so many of its usual intervals between turns. */
void pace_kernel_counts(int intervals);
