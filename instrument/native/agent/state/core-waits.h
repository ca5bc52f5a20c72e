// Records how long each thread could have run but had no core.
#pragma once
#include <stdbool.h>

/** Reads the loops and the GIL's holder, and with `reads_all` every thread that has run since. */
void record_core_waits(bool reads_all);
