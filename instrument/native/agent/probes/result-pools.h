// multiprocessing's `Pool` and `ThreadPool`. Each call that submits work makes a result object with
// a number, and the work goes to the workers as tuples that begin with that number.
#pragma once
#include "state/threads.h"

/** A thread of a `ThreadPool` has taken `item` from its queue, or is putting back what came of it.
 */
void begin_numbered_job(Thread *thread, PyObject *item);
void note_numbered_result(Thread *thread, PyObject *item);

void forget_submissions(void);
