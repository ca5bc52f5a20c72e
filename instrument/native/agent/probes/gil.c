#include "probes/gil.h"

#include <errno.h>
#include <stdatomic.h>
#include <string.h>
#include <time.h>

#include "interpreter/imports.h"
#include "interpreter/voluntary-drops.h"
#include "state/child-waits.h"
#include "state/deferred-holds.h"
#include "state/gil-spells.h"
#include "state/steps.h"
#include "state/thread-io.h"
#include "state/waits.h"

// `released` is signalled when the GIL is let go, and its waiters sit in a timed wait on it. When
// that times out, they ask the holder to let go. `switched` is signalled when it has been taken.
// All of this happens under the GIL's own mutex, which therefore guards what is here.
static pthread_cond_t *released HOT_DATA, *switched HOT_DATA;
static bool drop_requested HOT_DATA, emits HOT_DATA;
static unsigned switches HOT_DATA, waiters HOT_DATA;

/**
 * A busy loop lets go of the GIL for each read and write, and has it back at once. This is the
 * thread that has just done so. That is recorded only if it lasts, or if another takes the GIL.
 */
static Thread *_Atomic unrecorded HOT_DATA;

static _Atomic pthread_t prober;
static pthread_cond_t *probed;
static void *probed_stack[STACK_WORDS];

static void note_wait(Thread *thread) {
  if (thread->now.awaits_gil) return;
  thread->now.seems_preempted = false;
  end_io(thread);
  thread->now.awaits_gil = true;
  if (!emits || thread->now.preempted) return;
  EMIT(EVENT_GIL_WAIT, .detail = was_computing(thread, now()), .words = {thread->now.id});
}

static void note_take(Thread *thread) {
  struct Recorded *state = &thread->now;
  state->seems_preempted = false;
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

static WARM void note_drop(Thread *thread, void *const *c_stack) {
  struct Recorded *state = &thread->now;
  // A thread that is ending has freed its state by now.
  thread->state = PyGILState_GetThisThreadState();
  Frame *frame = frame_of(thread);
  if (state->put_off_count) reveal_holds(thread);
  if (state->old_step) check_old_step(thread, frame);
  if (state->child_wait.frame) check_child_wait(thread, false);
  state->preempted = drop_requested && frame && !state->is_waiting && !is_voluntary_drop(c_stack);
  if (emits) begin_spell(thread, frame);
  // Its end is recorded now, since the process may exit before this thread runs again.
  if (state->is_pythons && !thread->state) end_thread(thread);
}

static bool drops_unrecorded(Thread *thread) {
  struct Recorded *state = &thread->now;
  if (!state->folding.is_busy || !state->loop_running || is_idle_loop(thread) || waiters ||
      state->is_waiting || state->put_off_count || state->old_step || state->child_wait.frame) {
    return false;
  }
  if (emits) state->dropped_at = holder_now();
  state->io.stack = 0;
  atomic_store_explicit(&unrecorded, thread, memory_order_relaxed);
  return true;
}

static bool takes_unrecorded(void) {
  Thread *thread = unrecorded;
  if (!thread || thread->pointer != thread_pointer()) return false;
  struct Recorded *state = &thread->now;
  if (state->io.phase || state->io.failed_child.pid) return false;
  if (emits && holder_now() - state->dropped_at >= LONG_SPELL) return false;
  state->ran = true;
  state->takes++;
  atomic_store_explicit(&unrecorded, NULL, memory_order_relaxed);
  atomic_store_explicit(&gil_holder, thread, memory_order_release);
  return true;
}

static void record_drop_late(void) {
  if (unrecorded && emits) begin_spell_late(unrecorded);
  unrecorded = NULL;
}

void record_lasting_drop(void) {
  // In the interpreter's own struct, the mutex follows the condition variable.
  pthread_mutex_t *mutex = (pthread_mutex_t *)(released + 1);
  if (!unrecorded || !emits || pthread_mutex_trylock(mutex) != 0) return;
  if (recording && unrecorded && now() - unrecorded->now.dropped_at >= LONG_SPELL) {
    record_drop_late();
  }
  pthread_mutex_unlock(mutex);
}

static WARM void note_any_take(void) {
  record_drop_late();
  Thread *thread = this_thread();
  if (thread) note_take(thread);
}

static int on_signal(pthread_cond_t *condition);
static int on_timed_wait(pthread_cond_t *, pthread_mutex_t *, const struct timespec *);
static Import signal_import HOT_DATA = {"pthread_cond_signal", on_signal, NULL};
static Import wait_import = {"pthread_cond_timedwait", on_timed_wait, NULL};

static HOT int on_signal(pthread_cond_t *condition) {
  if (recording && condition == released) {
    Thread *thread = gil_holder;
    atomic_store_explicit(&gil_holder, NULL, memory_order_release);
    if (thread && !drops_unrecorded(thread)) note_drop(thread, __builtin_frame_address(0));
  } else if (recording && condition == switched) {
    drop_requested = false;
    switches++;
    if (!takes_unrecorded()) note_any_take();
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
  waiters++;
  int result = original(condition, mutex, deadline);
  waiters--;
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
  gil_holder = unrecorded = NULL;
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

void forget_gil_waiters(void) { waiters = 0; }
