#pragma once

#include "survey.h"

// Stops one thread and, if it is at a safe point, sends it into the stub. Either way it runs on.
bool borrow_thread(const Survey *survey, pid_t thread, const char *script);
