// A thread of the agent's own. Python does not know of it, and no signal lands on it.
#pragma once
#include <pthread.h>
#include <stdbool.h>
#include <sys/types.h>

/** It starts as zeros. */
typedef struct {
  pthread_t handle;
  _Atomic pid_t tid;
  _Atomic int stopping;
} OwnThread;

/** `run` is given `context`, and must keep the time between its turns with `pause_own_thread`. */
bool start_own_thread(OwnThread *thread, void *(*run)(void *), void *context);

/** The thread calls this itself, for less than a second. Returns false if it should end. */
bool pause_own_thread(OwnThread *thread, double duration);

/** Returns when the thread no longer counts among those of the process. */
void stop_own_thread(OwnThread *thread);
