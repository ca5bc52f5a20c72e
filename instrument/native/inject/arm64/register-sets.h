#pragma once

#include "processor.h"

// Reads or writes one of the kernel's sets of registers, such as NT_PRSTATUS.
bool read_set(pid_t thread, int set, void *bytes, size_t count);
bool write_set(pid_t thread, int set, void *bytes, size_t count);

// Adds the floating-point and vector registers to a signal frame. False if they do not fit in one.
bool save_vectors(pid_t thread, mcontext_t *context);
