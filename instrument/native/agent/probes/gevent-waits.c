// gevent's locks, events, queues and sockets. They are compiled, so no frame tells that a greenlet
// is inside one. Each call notes what it would wait for, in case its greenlet switches away.
#include <string.h>

#include "interpreter/objects.h"
#include "probes/greenlets.h"
#include "probes/probes.h"
#include "state/waits.h"

static int kind_of(PyObject *object) {
  if (strcmp(object->type->name, "LockType") == 0) return RESOURCE_KIND_LOCK;
  if (is_instance(object, known.gevent_semaphore_type)) return RESOURCE_KIND_SEMAPHORE;
  return is_instance(object, known.gevent_queue_type) ? RESOURCE_KIND_QUEUE : RESOURCE_KIND_EVENT;
}

static PyObject *may_wait(Call *call, Event wait) {
  follow_greenlets(call->thread);
  LoopTask *task = current_greenlet(call->thread);
  if (!task || task->waits_in) return proceed(call);
  task->waits_in = call->self;
  task->wait = wait;
  PyObject *result = proceed(call);
  if (still_recording(call) && (task = current_greenlet(call->thread))) task->waits_in = NULL;
  return result;
}

static PyObject *may_wait_for_self(Call *call, int reason, int timeout_position) {
  resource_for(call->self, kind_of(call->self));
  double timeout = duration_of(argument(call, timeout_position, words.timeout));
  return may_wait(call, wait_for_resource(0, reason, timeout));
}

PyObject *gevent_primitive_made(Call *call) {
  PyObject *result = proceed(call);
  if (!still_recording(call) || PyErr_Occurred()) return result;
  Resource *made = note_made(call->thread, call->self, kind_of(call->self));
  if (made->kind != RESOURCE_KIND_SEMAPHORE) return result;
  double count = number_of(field(call->self, words.counter));
  made->capacity = count >= 1 && count < UINT32_MAX ? count : 0;
  // One that starts at zero carries signals: nobody holds it.
  if (count == 0) made->visibility = HIDDEN;
  return result;
}

/** The entry of a lock or semaphore, unless the standard library uses it for its own ends. */
static Resource *held_entry(Call *call) {
  Resource *resource = resource_for(call->self, kind_of(call->self));
  if (resource->visibility == UNDECIDED) {
    Action action = entrance_from(frame_of(call->thread)).role.action;
    resource->visibility = !action || action == HIDES ? VISIBLE : HIDDEN;
  }
  return resource->visibility == VISIBLE ? resource : NULL;
}

/** `__enter__` and `__exit__` may call the other two, and must not be counted twice. */
static bool is_nested(Call *call) {
  LoopTask *task = current_greenlet(call->thread);
  return !task || task->waits_in == call->self;
}

PyObject *gevent_lock_acquired(Call *call) {
  follow_greenlets(call->thread);
  if (is_nested(call)) return proceed(call);
  PyObject *result = may_wait_for_self(call, WAIT_REASON_TURN, 1);
  Resource *lock = result && result != Py_False && still_recording(call) ? held_entry(call) : NULL;
  if (!lock) return result;
  Thread *thread = call->thread;
  Id id = resource_id(lock, frame_of(thread));
  lock->depth++;
  EMIT(EVENT_ACQUIRE, .words = {actor_of(thread), id, stack_of(thread)});
  return result;
}

/** The hub may release one too, as when a pool's greenlet has ended. */
PyObject *gevent_lock_released(Call *call) {
  if (current_greenlet(call->thread) && is_nested(call)) return proceed(call);
  Resource *lock = find_resource(call->self);
  if (lock && lock->depth) {
    lock->depth--;
    EMIT(EVENT_RELEASE, .words = {actor_of(call->thread), lock->id});
  }
  return may_wait(call, (Event){0});
}

PyObject *gevent_event_awaited(Call *call) { return may_wait_for_self(call, WAIT_REASON_TURN, 0); }

PyObject *gevent_item_awaited(Call *call) {
  bool is_queue = kind_of(call->self) == RESOURCE_KIND_QUEUE;
  return may_wait_for_self(call, is_queue ? WAIT_REASON_WORK : WAIT_REASON_TURN, 1);
}

PyObject *gevent_room_awaited(Call *call) { return may_wait_for_self(call, WAIT_REASON_ROOM, 2); }

PyObject *gevent_joins(Call *call) {
  LoopTask *target = find_loop_task(call->self);
  PyObject *timeout = argument(call, -1, words.timeout);
  return may_wait(call, wait_for_actor(target ? target->id : 0, duration_of(timeout)));
}

PyObject *gevent_reads(Call *call) { return may_wait(call, (Event){.kind = EVENT_IO}); }
