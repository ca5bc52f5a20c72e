// Every probe and watcher. The agent's Python half says, by these names, where each one goes.
#pragma once
#include "hooks.h"

// clang-format off
#define PROBES(X) \
  X(module_runs) X(process_forks) X(process_needs_one_thread) X(process_ends) X(process_is_replaced) \
  X(thread_starts) X(thread_joins) X(threads_shut_down) X(thread_sleeps) \
  X(lock_made) X(lock_acquired) X(lock_released) \
   X(rlock_restored) X(rlock_saved) \
  X(simple_queue_made) X(simple_queue_put) X(simple_queue_get) X(simple_queue_poll) \
  X(loop_set) X(context_runs) X(uvloop_call_soon) X(uvloop_call_later) X(uvloop_call_at) \
  X(task_made) X(task_named) X(task_steps) X(task_finalized) X(coroutine_finalized)

#define WATCHERS(X) \
  X(thread_renamed) X(future_changes) X(semaphore_changes) X(async_lock_changes) \
  X(async_semaphore_changes) X(primitive_made) X(handle_made) X(timer_changes)
// clang-format on

/** Runs with the GIL, just before an attribute of `object` is set to `value`. */
typedef void (*Watcher)(Thread *thread, PyObject *object, PyObject *value);

#define DECLARE_PROBE(name) PyObject *name(Call *call);
#define DECLARE_WATCHER(name) void name(Thread *thread, PyObject *object, PyObject *value);
PROBES(DECLARE_PROBE)
WATCHERS(DECLARE_WATCHER)

/**
 * A descriptor that calls `watcher` when the attribute `name` is set. `slot` is the descriptor that
 * it stands in for, or None for an attribute kept in the instance's dictionary.
 */
PyObject *new_watcher(Watcher watcher, PyObject *name, PyObject *slot);
