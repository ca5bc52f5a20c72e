// Starts and ends a recording, and carries it across forks and exits.
#pragma once
#include "hooks/hooks.h"

/** Returns a sentence on why the agent cannot work in this process, or NULL if it can. */
const char *prepare_process(void);

/** Call with the GIL, after `ring_open`. */
bool begin_recording(bool is_light);

/** Call with the GIL. It may be called again, and when nothing is being recorded. */
void end_recording(bool detached);

/** Call with the GIL, as the last exit handler. The recording then ends when Python does. */
void record_through_shutdown(void);

/** The probes that start or stop the recording itself. */
#define PROCESS_PROBES(X) \
  X(process_forks) X(process_needs_one_thread) X(process_ends) X(process_is_replaced)
PROCESS_PROBES(DECLARE_PROBE)
