// Decides whether a stopped thread may call pthread_create, which allocates memory and takes locks
// of the loader. Other threads keep running, so only the locks that this one holds are a danger.
#pragma once

#include "processor.h"
#include "survey.h"

// `stack_bytes` is how much of the thread's stack the stub will use.
bool is_safe_point(const Survey *survey, const Stop *stop, uint64_t stack_bytes);
