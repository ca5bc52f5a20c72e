// Each module has a lock while it is imported. One is recorded only when a thread waits for it.
#pragma once
#include "state/waits.h"

/**
 * The wait of a thread that blocks on `wakeup`, the plain lock inside the module's, in `frame`.
 * It also begins the hold of the thread that is importing, which the release of `wakeup` ends.
 */
Event wait_for_import(Frame *frame, Resource *wakeup);
