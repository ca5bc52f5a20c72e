// SimpleQueue, and the thread pools of concurrent.futures, which hand out their work through one.
#pragma once
#include "state/waits.h"

/** The wait of a thread that finds a SimpleQueue empty in `frame`. */
Event wait_for_item(Resource *queue, Frame *frame, double timeout);
/** Call when a task takes a hidden RLock: it may be wrapping the future of a job, to await it. */
void note_chained_future(Thread *thread);
void forget_jobs(void);
