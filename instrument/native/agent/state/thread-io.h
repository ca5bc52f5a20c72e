// Says who is at the other end while a thread is without the GIL. The thread only takes notes in
// its system calls, which may be made from a signal handler. The event is written when it comes
// back for the GIL, or by the sampler if it is still away.
#pragma once
#include "outside/children.h"
#include "state/threads.h"

void emit_peer(Id actor, const Peer *peer, double sent_at, bool is_inferred);

/** Whether a thread runs a loop and is between two of its steps. */
static inline bool is_idle_loop(const Thread *thread) {
  return thread->now.loop_running && thread->now.step.actor == thread->now.job.id;
}

/** The channel whose bytes the loop is acting on. uvloop does some of that outside any step. */
static inline Channel *input_of(const Thread *thread) {
  const ThreadIo *io = &thread->now.io;
  return thread->now.step.input ?: io->has_input ? follow_link(io->last_read) : NULL;
}

/**
 * Notes that the thread is about to make a call that may block on `peer`. With `always_counts` it
 * is recorded however short it is, as a round trip to a database should be.
 */
void begin_io(Thread *thread, const Peer *peer, double sent_at, bool always_counts);

/** Notes a write, after which the thread or its task may wait for an answer. */
void note_sent(Thread *thread, Channel *channel);

/** Call when the thread wants the GIL again. */
void end_io(Thread *thread);

/** The sampler calls this on each turn, so that a call that never returns has its peer. */
void report_lasting_io(Thread *thread);

/** The child that the sampler has found the thread waiting for, if any. */
ChildWaiter child_in_io(const Thread *thread);

/** Without the GIL's events, an I/O wait needs events of its own for its start and end. */
void set_io_level(bool is_light);
