// The agent's main thread. Python does not know of it, and it needs no GIL until the recording ends.
// It samples stacks, reads CPU clocks, and watches for the recorder to stop or vanish.
#pragma once
#include <stdbool.h>

/** `on_stop` runs on that thread, as its last act, when the recorder asks or has gone. */
bool start_sampler(void (*on_stop)(void));
/** Call with the GIL. Returns when the thread no longer counts among those of the process. */
void stop_sampler(void);

/** Whether the latest recording ended because the lease ran out. */
extern bool recorder_vanished;

/** For a forked child, and for when Python is gone. */
void abandon_sampler(void);

/** Whether the system lets the sampler read memory that may be freed under it. */
bool can_sample(void);

/**
 * The agent's threads rest three times as long between their turns at the light level, and while a
 * loop runs thousands of steps a second. Waking up is most of what they cost.
 */
void set_sampling_level(bool is_light);
