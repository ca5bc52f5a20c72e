// Asks the kernel what a thread is blocked on, for a call that began before there were probes.
#pragma once
#include <sys/types.h>

#include "outside/channels.h"

/** The peer of the system call that thread `tid` is in; of kind `NO_PEER` if there is none. */
Peer peer_of_blocked_thread(pid_t tid);
