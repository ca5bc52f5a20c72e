// Parts of what is known about a thread, each of which belongs to the file that its comment names.
#pragma once
#include <sys/types.h>

#include "interpreter/frames.h"
#include "naming/texts.h"
#include "outside/channels.h"

typedef struct {
  pid_t pid;
  /** One of the two is zero. */
  int signal, status;
} ChildEnding;

/** What the thread's system calls have shown: see thread-io.h. */
typedef struct {
  /** How far the recording of its present time without the GIL has got. */
  _Atomic int phase;
  /** Whether it is inside a probed call, and the count of those, by which the sampler sees it stay.
   */
  volatile bool is_in_call;
  volatile uint32_t calls;
  uint32_t calls_at_last_turn;

  QuickClock clock;
  Peer peer;
  double since, sent_at;
  /** Where it let go of the GIL; 0 at the light level. */
  Id stack;
  Id reported_stack;
  bool always_counts, timed_out;

  /** The channel that the current step last wrote to, or found nothing to read on. */
  ChannelLink asked;
  ChannelLink last_read;
  /** Whether `last_read` was read by a loop written in C, for the callback that it runs next. */
  bool has_input;
  const Channel *last_polled;

  /** The latest child that it has seen end. */
  pid_t reaped;
  /** The child that it was already waiting for when the recording began. */
  pid_t old_child;
  ChildEnding failed_child;
} ThreadIo;

/** A wait that `Popen.wait` makes by sleeping and asking in turn: see child-waits.h. */
typedef struct {
  const Frame *frame;
  const PyObject *code;
  pid_t pid;
  double since, deadline;
} ChildWait;

/** A route that was found before it was known for which request: see requests.c. */
typedef struct {
  Id actor, handler;
  double time;
  char template[NAME_BYTES];
} UnplacedRoute;

enum { NOT_DEFERRED, DEFERRED, BEING_WRITTEN };

/** The brief steps that a busy loop records as one: see folds.h. */
typedef struct {
  /** Whether the loop has spent its allowance, and whether it therefore folds steps. */
  bool is_busy, was_busy, is_on;
  /** Whether the start of the current step, at `step_began_at`, has been kept back. */
  _Atomic int phase;
  double step_began_at;
  /** The fold that has yet to be written, if `count` is not zero. */
  uint32_t count;
  double began_at, ended_at;
  Id actor;
  /** How many steps of its allowance the loop has used, as of `renewed_at` and since. */
  double spent, renewed_at;
  /** When it last looked for waits that have lasted. */
  double searched_at;
} Folding;

/** How long the thread has waited for a core: see core-waits.h. */
typedef struct {
  /** The latest reading, and the latest one that is in the trace. */
  double waited, read_at, recorded, recorded_at;
  /** The thread's count of `takes` at that reading. */
  uint32_t takes;
  bool was_central;
} CoreWaits;
