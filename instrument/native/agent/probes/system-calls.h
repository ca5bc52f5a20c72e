// Puts the probes of system-probes.h in place. Call these with the GIL.
#pragma once

void watch_system_calls(void);
/** Covers the libraries that were loaded since. It is quick if there are none. */
void watch_new_libraries(void);
void unwatch_system_calls(void);
