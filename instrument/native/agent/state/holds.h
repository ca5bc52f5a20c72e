// Records the holds of Lock and RLock.
#pragma once
#include "state/resources.h"

/** `waited` says that the thread had to wait for it. */
void begin_hold(Thread *thread, Resource *lock, bool waited);
void end_hold(Thread *thread, Resource *lock);

/** At the light level, no brief hold is recorded unless somebody waits. */
void limit_brief_holds(bool is_light);
