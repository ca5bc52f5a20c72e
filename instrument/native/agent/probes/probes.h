// Every probe and watcher. The agent's Python half says, by these names, where each one goes.
#pragma once
#include "hooks/hooks.h"
#include "hooks/watchers.h"

// clang-format off
#define PROBES(X) \
  X(module_runs) \
  X(hub_callback_queued) X(hub_sets_timer) X(greenlet_tracer_set) X(gevent_primitive_made) \
  X(gevent_lock_acquired) X(gevent_lock_released) X(gevent_event_awaited) X(gevent_item_awaited) \
  X(gevent_room_awaited) X(gevent_joins) X(gevent_reads) \
  X(reactor_turns) X(reactor_called_from_thread) X(reactor_serves_descriptor) X(reactor_stops) \
  X(descriptors_polled) X(coroutine_resumed) \
  X(thread_starts) X(thread_joins) X(threads_shut_down) X(thread_sleeps) \
  X(lock_made) X(lock_acquired) X(lock_released) \
  X(rlock_restored) X(rlock_saved) \
  X(simple_queue_made) X(simple_queue_put) X(simple_queue_get) X(simple_queue_poll) \
  X(loop_set) X(context_runs) X(uvloop_call_soon) X(uvloop_call_later) X(uvloop_call_at) \
  X(task_made) X(task_named) X(task_steps) X(task_finalized) X(coroutine_finalized) \
  X(extension_loads) X(child_starts) X(child_spawns) X(uvloop_writes) X(uvloop_call_safely) \
  X(tls_shakes_hands) X(tls_reads) X(tls_writes) X(exception_is_read) X(exception_is_printed) \
  X(semlock_acquired) X(semlock_released) X(pipe_is_awaited)

#define WATCHERS(X) \
  X(hub_made) X(trio_task_woken) X(trio_lock_changes) X(timed_call_changes) X(timed_call_dropped) \
  X(thread_renamed) X(future_changes) X(semaphore_changes) X(async_lock_changes) \
  X(async_semaphore_changes) X(primitive_made) X(handle_made) X(timer_changes) \
  X(sentinel_made) \
  X(flask_routes) X(django_routes) X(aiohttp_routes) X(starlette_routes) \
  X(semlock_made) X(work_is_sent) X(pool_changes) X(result_numbered) X(result_arrives) \
  X(result_counts_down) \
  X(queue_gives) X(queue_takes) \
  X(native_id_set)

// The probes that have a gate of their own.
#define GATES(X) X(lock_acquired) X(lock_released) X(context_runs) X(coroutine_finalized)
// clang-format on

#define DECLARE_WATCHER(name) void name(Thread *thread, PyObject *object, PyObject *value);
PROBES(DECLARE_PROBE)
WATCHERS(DECLARE_WATCHER)
#define DECLARE_GATE(probe) Gate probe##_gate;
GATES(DECLARE_GATE)
