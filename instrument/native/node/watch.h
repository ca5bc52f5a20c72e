// The addon's state for one JavaScript thread. The upper-case constants that are not defined here
// come from the build, which takes them from core/format and instrument/node/ring/pulse.ts.
#pragma once
#include <stdatomic.h>

#include "host.h"
#include "system.h"

#define STACK_CACHE_SLOTS 4096

typedef struct Handles Handles;

typedef struct {
  Env env;
  Isolate isolate;
  char agent_folder[1024];

  // One mapping, which JavaScript sees as one ArrayBuffer.
  volatile uint32_t *header;
  size_t ring_bytes;
  volatile uint32_t *words;
  volatile double *times;
  double *collections;
  char *notes;

  Handles *handles;
  // A reference to the function that `repeat` calls.
  void *repeated;

  // Of polls.c.
  void *polled_loop;
  double poll_began_at, idle_before_poll, earlier_poll_at;

  // Of fingerprint.c.
  uintptr_t stack_start, stack_end, interpreter_return;
  uint32_t major_collections, evictions;
  uint64_t fingerprints[FINGERPRINT_SLOTS];

  // Of phases.c. `loop` is set while that is watching.
  void *volatile loop;
  volatile double idle_before_phase;
  bool has_phase_handles;

  void *watchdog;
  intptr_t cpu_clock;
  Lock mutex, closing;
  bool is_closing;
  atomic_bool is_overdue;

  // The watchdog sets these, and leaves them alone until the sample clears `is_requested`.
  atomic_bool is_requested;
  uint32_t requested_step;
  double requested_at;

  // The lesser of the last two, since the first sight of a script or a lost CPU says nothing.
  volatile double sample_cost;
  double last_sample_cost, sampled_at, outlined_at, collection_began_at, core_wait_at;
  struct {
    uint64_t hash;
    uint32_t id;
  } stacks[STACK_CACHE_SLOTS];
} Watch;

// Callbacks from V8 find their state here, so that one which comes after `close` finds none.
extern _Thread_local Watch *current_watch;

typedef struct {
  const char *name;
  Method method;
} Export;
extern const Export QUERIES[];
Value number(Env, double);

bool start_watchdog(Watch *);
void stop_watchdog(Watch *);
void take_sample(Isolate, void *);
void leave_ring(Isolate, void *);

void *add_handle(Watch *, int type, int (*init)(void *loop, void *handle));
void close_handles(Handles *);
bool repeat(Watch *, Value callback, uint32_t milliseconds);

double last_found_unfinished(Watch *);

bool find_interpreter(Watch *);
// Returns the slot of a stack that was seen before, or else the complement of its new slot.
int32_t recognise_stack(Watch *);

// Nanoseconds since data last reached a TCP socket, or -1.
double socket_silence(int descriptor);
uint32_t active_requests(Env);
// Writes how long this thread has waited for a core so far, unless it did so a moment ago.
void write_core_wait(Watch *);

void watch_phases(Watch *, bool is_on);
double step_began_at(const Watch *);
void write_long_step(Watch *, const char *name, uint32_t stack);

bool has_room(const Watch *, uint32_t records);
void write_event(Watch *, double time, uint32_t kind, const uint32_t words[5], const double *value);
uint32_t write_text(Watch *, const char *);
