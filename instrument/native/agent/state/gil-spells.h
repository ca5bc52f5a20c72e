// Records a thread's spells without the GIL. The GIL's own mutex guards all of this.
#pragma once
#include "state/threads.h"

/** Reading a CPU clock is a system call, so shorter spells are not looked into. */
#define LONG_SPELL (0.25 * MILLISECOND)

/** Records that the thread lets go of the GIL in `frame`. */
void begin_spell(Thread *thread, Frame *frame);

/**
 * Records late that it let go at `dropped_at`. Any thread may do so, since the frames of one that
 * has no GIL stand still.
 */
void begin_spell_late(Thread *thread);

/** Whether the thread was working rather than blocked in the spell that ends at `time`. */
bool was_computing(Thread *thread, double time);
