#include "control/sampler.h"

#include <stdlib.h>

#include "base/own-thread.h"
#include "control/kernel-counts.h"
#include "probes/gil.h"
#include "state/child-waits.h"
#include "state/folds.h"
#include "state/thread-io.h"
#include "state/threads.h"

// Not a round number, so that it does not fall into step with the program's own timers.
#define INTERVAL (9.7 * MILLISECOND)
enum { TURNS_PER_CPU_READING = 5, MAX_SAMPLED = 64, LONG_STRIDE = 3 };

static bool is_light_level;

typedef struct {
  OwnThread thread;
  void (*on_stop)(void);
} Sampler;

/** The GIL guards it. One that is being stopped may still be running beside its successor. */
static Sampler *current;

bool recorder_vanished;

typedef struct {
  bool reads_cpu, has_busy_loop;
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
  turn->has_busy_loop |= state->folding.is_busy;
  reveal_lasting_step(thread);
  report_lasting_io(thread);
  // Besides the holder: a step that is stuck in a call, and native code that works without the GIL.
  bool keeps_loop = state->step.actor && state->loop_running;
  bool computes = state->uses_cpu && !state->is_waiting && !state->awaits_gil;
  if ((thread != gil_holder && !keeps_loop && !computes) || turn->count == MAX_SAMPLED) return;
  turn->subjects[turn->count++] = (struct Subject){state->id, thread->state, state->step.base};
}

/** Returns how many intervals may pass until the next turn. */
static int take_turn(double weight, bool reads_cpu) {
  Turn turn = {.reads_cpu = reads_cpu};
  double time = now();
  record_lasting_drop();
  each_thread(visit, &turn);
  if (reads_cpu) report_full_pipes();
  for (struct Subject *subject = turn.subjects; subject < turn.subjects + turn.count; subject++) {
    Id stack = stack_of_running_thread(subject->state, subject->base);
    if (stack) EMIT(EVENT_SAMPLE, .time = time, .words = {subject->id, stack}, .value = weight);
  }
  return is_light_level || turn.has_busy_loop ? LONG_STRIDE : 1;
}

static void look_for_subinterpreters(void) {
  void *newest = PyInterpreterState_Head();
  if (!newest || newest == main_interpreter) return;
  warn(
      "The program runs subinterpreters, as InterpreterPoolExecutor does. Their code, locks and "
      "GILs are not recorded: a thread shows only as inside the call that entered one.");
}

static void *run(void *context) {
  Sampler *sampler = context;
  ignore_this_thread();
  OwnThread reader = {0};
  bool has_reader = start_own_thread(&reader, read_kernel_counts, &reader), must_stop = false;
  uint32_t lease = 0, still_turns = 0;
  double last = now();
  int stride = 1, until_reading = 0;
  while (!must_stop && pause_own_thread(&sampler->thread, stride * INTERVAL)) {
    double time = now();
    bool reads_cpu = (until_reading -= stride) <= 0;
    if (reads_cpu) until_reading = TURNS_PER_CPU_READING;
    // After a suspension, one sample cannot speak for all the time that has passed.
    double most = (stride + 4) * INTERVAL;
    int next_stride = take_turn(time - last < most ? time - last : most, reads_cpu);
    last = time;
    ring_touch_ahead();
    look_for_subinterpreters();
    still_turns = ring_header(RING_HEADER_LEASE) == lease ? still_turns + stride : 0;
    lease = ring_header(RING_HEADER_LEASE);
    recorder_vanished = still_turns * INTERVAL > LEASE_MS * MILLISECOND;
    must_stop = recorder_vanished || ring_header(RING_HEADER_STOP);
    pace_kernel_counts(stride = next_stride);
  }
  if (has_reader) stop_own_thread(&reader);
  if (must_stop) sampler->on_stop();
  return NULL;
}

void set_sampling_level(bool is_light) { is_light_level = is_light; }

bool start_sampler(void (*on_stop)(void)) {
  if (current) return true;
  Sampler *sampler = calloc(1, sizeof *sampler);
  if (!sampler) return false;
  sampler->on_stop = on_stop;
  recorder_vanished = false;
  if (start_own_thread(&sampler->thread, run, sampler)) {
    current = sampler;
  } else {
    free(sampler);
  }
  return current;
}

void stop_sampler(void) {
  Sampler *sampler = current;
  if (!sampler) return;
  current = NULL;
  if (sampler->thread.handle == pthread_self()) {
    pthread_detach(sampler->thread.handle);
  } else {
    // It may be waiting for the GIL, to end the recording.
    void *state = PyEval_SaveThread();
    stop_own_thread(&sampler->thread);
    PyEval_RestoreThread(state);
  }
  free(sampler);
}

void abandon_sampler(void) {
  if (current) current->thread.stopping = true;
  current = NULL;
}
