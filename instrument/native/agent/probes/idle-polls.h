// A loop's poll between two of its turns, where folded steps and their waits are brought up to
// date.
#pragma once
#include "hooks/system-call.h"

/** Makes a call of `epoll_wait` or `epoll_pwait`. */
long poll_for_loop(SystemCall *call);
