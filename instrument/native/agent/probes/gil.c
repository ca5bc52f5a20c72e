#include "probes/gil.h"

#include <errno.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>

#include "interpreter/imports.h"
#include "interpreter/voluntary-drops.h"
#include "state/child-waits.h"
#include "state/deferred-holds.h"
#include "state/steps.h"
#include "state/thread-io.h"
#include "state/waits.h"

// `released` is signalled when the GIL is let go, and its waiters sit in a timed wait on it. When
// that times out, they ask the holder to let go. `switched` is signalled when it has been taken.
// All of this happens under the GIL's own mutex, which therefore guards what is here.
static pthread_cond_t *released, *switched;
static bool drop_requested, emits;
static unsigned switches;

static _Atomic pthread_t prober;
static pthread_cond_t *probed;
static void *probed_stack[STACK_WORDS];

/** Reading a CPU clock is a system call, so shorter spells without the GIL are not looked into. */
#define LONG_SPELL (0.25 * MILLISECOND)

static Usage read_usage(Thread *thread, double time) {
  struct rusage usage = {0};
  getrusage(RUSAGE_THREAD, &usage);
  return (Usage){time, cpu_time(thread), usage.ru_nvcsw};
}

/**
 * Whether the thread was working rather than blocked while it was without the GIL. On a busy
 * machine it gets little CPU either way, but then it shows by never having gone to sleep.
 */
static bool was_computing(Thread *thread, double time) {
  struct Recorded *state = &thread->now;
  double spell = time - state->dropped_at;
  if (spell < LONG_SPELL || state->is_waiting || state->preempted || !state->dropped_at) {
    return false;
  }
  Usage before = state->usage, after = state->usage = read_usage(thread, time);
  double used = after.cpu - before.cpu - (state->dropped_at - before.time) / 2;
  return after.sleeps == before.sleeps || used > spell / 2;
}

static void note_wait(Thread *thread) {
  if (thread->now.awaits_gil) return;
  end_io(thread);
  thread->now.awaits_gil = true;
  if (!emits || thread->now.preempted) return;
  EMIT(EVENT_GIL_WAIT, .detail = was_computing(thread, now()), .words = {thread->now.id});
}

static void note_take(Thread *thread) {
  struct Recorded *state = &thread->now;
  end_io(thread);
  if (emits) {
    double time = holder_now();
    bool computed = !state->awaits_gil && was_computing(thread, time);
    EMIT(EVENT_GIL_TAKE, .time = time, .detail = computed, .words = {state->id});
  }
  state->awaits_gil = state->preempted = false;
  state->ran = state->has_run = true;
  state->takes++;
  if (!thread->state) thread->state = PyGILState_GetThisThreadState();
  atomic_store_explicit(&gil_holder, thread, memory_order_release);
  if (state->in_old_wait) end_old_wait(thread);
  if (state->child_wait.frame) check_child_wait(thread, false);
  if (state->io.failed_child.pid) report_failed_child(thread);
}

static void note_drop(Thread *thread, void *const *c_stack) {
  struct Recorded *state = &thread->now;
  // A thread that is ending has freed its state by now.
  thread->state = PyGILState_GetThisThreadState();
  Frame *frame = frame_of(thread);
  if (state->put_off_count) reveal_holds(thread);
  if (state->old_step) check_old_step(thread, frame);
  if (state->child_wait.frame) check_child_wait(thread, false);
  state->preempted = drop_requested && frame && !state->is_waiting && !is_voluntary_drop(c_stack);
  if (!emits) return;
  Id stack = state->is_waiting ? state->wait_stack : stack_in_call(frame, state->step.base);
  state->io.stack = stack;
  state->dropped_at = EMIT(EVENT_GIL_DROP, .detail = state->preempted, .words = {state->id, stack});
  if (state->preempted || state->is_waiting) return;
  if (state->dropped_at - state->usage.time > 2 * LONG_SPELL) {
    state->usage = read_usage(thread, state->dropped_at);
  }
}

static int on_signal(pthread_cond_t *condition);
static int on_timed_wait(pthread_cond_t *, pthread_mutex_t *, const struct timespec *);
static Import signal_import = {"pthread_cond_signal", on_signal, NULL};
static Import wait_import = {"pthread_cond_timedwait", on_timed_wait, NULL};

static int on_signal(pthread_cond_t *condition) {
  if (recording && condition == released) {
    Thread *thread = gil_holder;
    atomic_store_explicit(&gil_holder, NULL, memory_order_release);
    if (thread) note_drop(thread, __builtin_frame_address(0));
    if (thread && thread->now.is_pythons && !thread->state) {
      // Its end is recorded now, since the process may exit before this thread runs again.
      end_thread(thread);
    }
  } else if (recording && condition == switched) {
    Thread *thread = this_thread();
    drop_requested = false;
    switches++;
    if (thread) note_take(thread);
  } else if (prober == pthread_self()) {
    if (!probed) memcpy(probed_stack, __builtin_frame_address(0), sizeof probed_stack);
    probed = condition;
  }
  return ((int (*)(pthread_cond_t *))signal_import.original)(condition);
}

static int on_timed_wait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                         const struct timespec *deadline) {
  __typeof__(on_timed_wait) *original = wait_import.original;
  if (!recording || condition != released) return original(condition, mutex, deadline);
  Thread *thread = this_thread();
  if (thread) note_wait(thread);
  unsigned switches_before = switches;
  int result = original(condition, mutex, deadline);
  if (result == ETIMEDOUT && switches == switches_before) drop_requested = true;
  return result;
}

bool find_gil(void) {
  if (released) return true;
  if (!redirect_import(&signal_import)) return false;
  prober = pthread_self();
  void *state = PyEval_SaveThread();
  pthread_cond_t *on_release = probed;
  PyEval_RestoreThread(state);
  prober = 0;
  restore_import(&signal_import);
  // In the interpreter's own struct, only a mutex lies between the two.
  if (!on_release || (char *)probed != (char *)(on_release + 1) + sizeof(pthread_mutex_t)) {
    return false;
  }
  learn_voluntary_drop(probed_stack);
  released = on_release;
  switched = probed;
  return true;
}

bool watch_gil(bool events) {
  Thread *thread = this_thread();
  gil_holder = NULL;
  emits = events;
  drop_requested = false;
  if (thread) note_take(thread);
  return redirect_import(&signal_import) && redirect_import(&wait_import);
}

void unwatch_gil(void) {
  restore_import(&signal_import);
  restore_import(&wait_import);
  gil_holder = NULL;
}
