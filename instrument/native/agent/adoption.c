#include "adoption.h"
void end_old_wait(Thread *thread) { thread->now.in_old_wait = false; }
