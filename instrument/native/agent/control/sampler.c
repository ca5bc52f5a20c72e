#include "control/sampler.h"

#include <linux/futex.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "state/child-waits.h"
#include "state/thread-io.h"
#include "state/threads.h"

// Not a round number, so that it does not fall into step with the program's own timers.
#define INTERVAL (9.7 * MILLISECOND)
enum { TURNS_PER_CPU_READING = 5, MAX_SAMPLED = 64, STACK_BYTES = 256 * 1024 };

typedef struct {
  pthread_t handle;
  _Atomic pid_t tid;
  _Atomic int stopping;
  void (*on_stop)(void);
} Sampler;

/** The GIL guards it. One that is being stopped may still be running beside its successor. */
static Sampler *current;

bool recorder_vanished;

typedef struct {
  bool reads_cpu;
  int count;
  struct Subject {
    Id id;
    void *state;
    Frame *base;
  } subjects[MAX_SAMPLED];
} Turn;

bool can_sample(void) {
  char from = 0, to;
  return peek(CHANGING, &to, &from, 1);
}

static void read_cpu(Thread *thread) {
  struct Recorded *state = &thread->now;
  // A thread that has sat in one wait since the last reading has used none.
  if (!state->ran && state->is_waiting) return;
  state->ran = false;
  double used = cpu_time(thread);
  // It was adopted, and ended before the hooks were in.
  if (used < 0 && thread->tid && !state->has_run) end_thread(thread);
  if (used < 0 || used == state->sampled_cpu) return;
  state->uses_cpu = used - state->sampled_cpu > TURNS_PER_CPU_READING * INTERVAL / 10;
  state->sampled_cpu = used;
  EMIT(EVENT_CPU, .words = {state->id}, .value = used);
}

static void visit(Thread *thread, void *context) {
  Turn *turn = context;
  struct Recorded *state = &thread->now;
  if (turn->reads_cpu) read_cpu(thread);
  report_lasting_io(thread);
  // Besides the holder: a step that is stuck in a call, and native code that works without the GIL.
  bool keeps_loop = state->step.actor && state->loop_running;
  bool computes = state->uses_cpu && !state->is_waiting && !state->awaits_gil;
  if ((thread != gil_holder && !keeps_loop && !computes) || turn->count == MAX_SAMPLED) return;
  turn->subjects[turn->count++] = (struct Subject){state->id, thread->state, state->step.base};
}

static void take_turn(double weight, bool reads_cpu) {
  Turn turn = {.reads_cpu = reads_cpu};
  double time = now();
  each_thread(visit, &turn);
  if (reads_cpu) report_full_pipes();
  for (struct Subject *subject = turn.subjects; subject < turn.subjects + turn.count; subject++) {
    Id stack = stack_of_running_thread(subject->state, subject->base);
    if (stack) EMIT(EVENT_SAMPLE, .time = time, .words = {subject->id, stack}, .value = weight);
  }
}

static void look_for_subinterpreters(void) {
  if (PyInterpreterState_Head() == main_interpreter) return;
  warn(
      "The program runs subinterpreters, as InterpreterPoolExecutor does. Their code, locks and "
      "GILs are not recorded: a thread shows only as inside the call that entered one.");
}

static void *run(void *context) {
  Sampler *sampler = context;
  ignore_this_thread();
  sampler->tid = syscall(SYS_gettid);
  uint32_t lease = 0, still_turns = 0;
  double last = now();
  for (unsigned turn = 0; !sampler->stopping; turn++) {
    syscall(SYS_futex, &sampler->stopping, FUTEX_WAIT_PRIVATE, 0, &(struct timespec){0, INTERVAL});
    if (sampler->stopping) break;
    double time = now();
    // After a suspension, one sample cannot speak for all the time that has passed.
    take_turn(time - last < 5 * INTERVAL ? time - last : 5 * INTERVAL,
              turn % TURNS_PER_CPU_READING == 0);
    last = time;
    ring_touch_ahead();
    look_for_subinterpreters();
    still_turns = ring_header(RING_HEADER_LEASE) == lease ? still_turns + 1 : 0;
    lease = ring_header(RING_HEADER_LEASE);
    recorder_vanished = still_turns * INTERVAL > LEASE_MS * MILLISECOND;
    if (recorder_vanished || ring_header(RING_HEADER_STOP)) {
      sampler->on_stop();
      break;
    }
  }
  return NULL;
}

bool start_sampler(void (*on_stop)(void)) {
  if (current) return true;
  Sampler *sampler = calloc(1, sizeof *sampler);
  if (!sampler) return false;
  sampler->on_stop = on_stop;
  recorder_vanished = false;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, STACK_BYTES);
  // The thread inherits this mask, so no signal that is meant for the program can land on it.
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  if (pthread_create(&sampler->handle, &attributes, run, sampler) == 0) {
    current = sampler;
  } else {
    free(sampler);
  }
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  pthread_attr_destroy(&attributes);
  return current;
}

void stop_sampler(void) {
  Sampler *sampler = current;
  if (!sampler) return;
  current = NULL;
  if (sampler->handle == pthread_self()) {
    pthread_detach(sampler->handle);
  } else {
    sampler->stopping = true;
    syscall(SYS_futex, &sampler->stopping, FUTEX_WAKE_PRIVATE, 1);
    // It may be waiting for the GIL, to end the recording.
    void *state = PyEval_SaveThread();
    pthread_join(sampler->handle, NULL);
    while (syscall(SYS_tgkill, getpid(), sampler->tid, 0) == 0) sched_yield();
    PyEval_RestoreThread(state);
  }
  free(sampler);
}

void abandon_sampler(void) {
  if (current) current->stopping = true;
  current = NULL;
}
