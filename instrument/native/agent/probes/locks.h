// Lock and RLock, and through them everything that the threading module builds from locks.
#pragma once
#include "state/waits.h"

/** The entry of a lock that `frame` uses, with its visibility decided. */
Resource *lock_entry(Frame *frame, PyObject *lock);
/** The wait of a thread that finds `lock` taken. */
Event wait_for_lock(Thread *thread, PyObject *lock, double timeout);
