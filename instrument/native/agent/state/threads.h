// What the agent knows about each thread that runs Python.
#pragma once
#include <pthread.h>

#include "naming/functions.h"
#include "naming/stacks.h"
#include "naming/texts.h"
#include "state/thread-notes.h"

/** A future that a timer will resolve: awaiting it is sleeping. */
typedef struct {
  const void *future;
  double set_at, delay;
} TimedFuture;

/** The innermost step that a thread is in. Over 80 bytes, it would be much slower to clear. */
typedef struct {
  Id actor;
  /** For a callback of asyncio's own: who scheduled it, and so wakes what it wakes. */
  Id cause;
  /** When the cause scheduled it. */
  double caused_at;
  /** The frame that runs the step. Stacks stop short of it: what is beyond only runs the loop. */
  Frame *base;
  /** The channel whose bytes brought the step about, directly or through other callbacks. */
  Channel *input;
  TimedFuture timed;
  /** For a task of a library: the outermost of the user's coroutines that finished in the step. */
  Function handler;
  /** The lower half of a callback's `function_hash`. */
  uint32_t function;
  /** The task that this one has just stopped waiting for, because its time ran out. */
  Id gave_up_on;
  bool is_task : 1, seeks_handler : 1, is_timer : 1, rearmed : 1;
  /** Marks a callback that nobody scheduled: the loop ran it for a descriptor. */
  bool is_input : 1;
  /** Whether it is a timer of asyncio's own, such as the one that ends a `wait_for`. */
  bool is_timeout : 1;
  /** Whether it may be folded, and whether it has since done anything that rules that out. */
  bool may_fold : 1, is_of_note : 1;
} Step;

/** A piece of work for a pool. `error` names the type of the exception that it raised. */
typedef struct {
  Id id, pool, error;
  const void *future;
} Job;

/** What a thread had used by some time: CPU, and how often it had gone to sleep. */
typedef struct {
  double time, cpu;
  long sleeps;
} Usage;

/** A hold that is not recorded yet: see holds.c. */
typedef struct {
  double time;
  Id lock, stack;
} PutOffHold;

/** A new resource, and the frame that made it, which may have returned. */
typedef struct {
  const void *object, *code;
  Frame *maker;
} Unnamed;

enum { MAX_PUT_OFF = 4, MAX_UNNAMED = 16 };

/** How a thread came to be. `flags` are `ActorFlag` bits. */
typedef struct {
  char name[NAME_BYTES];
  int flags;
  Id parent, stack;
} Birth;

typedef struct Thread {
  struct Thread *next, *previous;
  pthread_t handle;
  pid_t tid;
  /** Its `thread_pointer`. */
  void *pointer;
  /** Its `errno`, which would take a call to find each time. */
  int *errno_at;
  /** Its `PyThreadState`, as of when it last let go of the GIL or entered a probe. */
  void *state;
  uint32_t recording_number;

  /** All of this is reset for each recording. */
  struct Recorded {
    Id id;
    char name[NAME_BYTES];
    bool is_main;
    /** Whether Python started it, so that it ends when its Python state does. */
    bool is_pythons;
    /** Above zero while it imports a module that has no probes yet, and adds them. */
    int muted;

    /** `has_run` is whether it has had the GIL during this recording. */
    bool has_run, awaits_gil, preempted;
    /** Set from when a pre-emption has been recorded until the thread asks for the GIL again. */
    volatile bool seems_preempted;
    double dropped_at;
    /** How it spends its time since then, or that its `usage` will tell. */
    enum { BLOCKED, COMPUTED, MEASURED } spell;

    /** How often it has taken the GIL. */
    uint32_t takes;
    CoreWaits core_waits;
    Usage usage;
    /** The sampler's latest reading, and whether it has had the GIL since. */
    double sampled_cpu;
    bool ran, uses_cpu;

    /** Whether it is in a wait that was recorded, and where. */
    bool is_waiting;
    Id wait_stack;
    /** Set for a wait that began before the recording, and so has no probe to end it. */
    bool in_old_wait;
    const void *old_wait_for;
    /** Likewise, the outermost frame of a step that began before the recording. */
    const Frame *old_step;

    PutOffHold put_off[MAX_PUT_OFF];
    int put_off_count;
    /** The resources that it has made and not yet named. */
    Unnamed unnamed[MAX_UNNAMED];
    int unnamed_count;

    /** The queue that it has just signalled, so that waking a waiter does not signal it again. */
    Id signalled;
    ThreadIo io;
    ChildWait child_wait;
    UnplacedRoute unplaced_route;
    /** When it last ended a response. */
    double answered_at;
    /** The type of the exception that it is dying of. */
    Id error;

    Step step;
    Folding folding;
    Id loop, pool;
    bool loop_checked, loop_running;
    const void *loop_object;
    /** Whether gevent's switches are traced on it, and the greenlet whose step it is in. */
    bool follows_greenlets;
    const void *greenlet;
    /** How often it has acted like a loop that has no probes. */
    unsigned unknown_turns;
    /** The work item of a pool that it is running. */
    Job job;
    /** The latest asyncio future that it tied to a job, and that job. */
    const void *chained_future;
    Id chained_job;
    /** The thread that it is starting. */
    const Birth *starting;
  } now;
} Thread;

/** Who has the GIL, during a recording. */
extern Thread *_Atomic gil_holder;

/** Tells threads apart, as `pthread_self` does but without a call. */
static inline void *thread_pointer(void) {
#ifdef __x86_64__
  void *pointer;
  __asm__("mov %%fs:0, %0" : "=r"(pointer));
  return pointer;
#else
  return __builtin_thread_pointer();
#endif
}

/** The time, for whoever has the GIL. */
double holder_now(void);

extern void *main_interpreter;

/** The calling thread, if it has the main GIL. Its `state` may be stale. */
static inline Thread *caller_with_gil(void) {
  Thread *thread = gil_holder;
  return recording && thread && thread->pointer == thread_pointer() ? thread : NULL;
}

/** Subinterpreters call the same hooks, perhaps under a GIL of their own, and are not recorded. */
static inline Thread *gil_holder_if_caller(void) {
  Thread *thread = caller_with_gil();
  if (!thread) return NULL;
  void *state = PyThreadState_Get();
  if (AT(void *, state, THREAD_INTERPRETER) != main_interpreter) return NULL;
  thread->state = state;
  return thread;
}

/** The calling thread, if it has the GIL and what it does is being recorded. */
static inline Thread *observed_thread(void) {
  Thread *thread = gil_holder_if_caller();
  return thread && !thread->now.muted ? thread : NULL;
}

/** The calling thread, which is announced if it is new. NULL for the agent's own. */
Thread *this_thread(void);
/** The calling thread if it is being recorded already. It is safe in a signal handler. */
Thread *known_thread(void);
void begin_this_thread(const Birth *birth);
void end_thread(Thread *thread);
void ignore_this_thread(void);
/**
 * Call as Python shuts down. It frees the frames of every other thread and never lets them run
 * again, so from now on `this_thread` is NULL on those.
 */
void leave_other_threads(void);

/** The CPU time that a thread has used, or `NO_TIME` if it is gone. */
double cpu_time(const Thread *thread);
/** Fits `each_thread`. */
void record_cpu(Thread *thread, void *unused);

/** Announces a thread that was running before the recording. */
Thread *adopt_thread(pthread_t handle, pid_t tid, const Birth *birth);
/** Valid only while the thread cannot end, as when it needs the GIL that the caller has. */
Thread *recorded_thread(pthread_t handle);
Id thread_id_of(pthread_t handle);
void rename_thread(pthread_t handle, const char *name);

/** Calls `visit` for each recorded thread. None of them ends meanwhile. */
void each_thread(void (*visit)(Thread *, void *), void *context);

static inline Frame *frame_of(Thread *thread) { return top_frame(thread->state); }
static inline Id stack_of(Thread *thread) {
  return stack_from(frame_of(thread), thread->now.step.base);
}

/** Who is acting: the task whose step the thread is in, or else the thread. */
static inline Id actor_of(Thread *thread) { return thread->now.step.actor ?: thread->now.id; }
static inline Id waker_of(Thread *thread) { return thread->now.step.cause ?: actor_of(thread); }

bool watch_threads(void);
void forget_threads_after_fork(void);
