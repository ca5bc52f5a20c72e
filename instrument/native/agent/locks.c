// Lock and RLock, and through them everything that the threading module builds from locks.
#include <math.h>

#include "objects.h"
#include "pools.h"
#include "probes.h"

static int kind_of(PyObject *lock) {
  return is_instance(lock, known.rlock_type) ? RESOURCE_KIND_REENTRANT_LOCK : RESOURCE_KIND_LOCK;
}

PyObject *lock_made(Call *call) {
  PyObject *lock = proceed(call);
  if (lock && still_recording(call)) note_made(call->thread, lock, kind_of(lock));
  return lock;
}

/** A lock is the user's unless the library takes it for its own ends. A condition's is the user's.
 */
static Resource *lock_entry(Thread *thread, PyObject *object, int kind) {
  Resource *lock = resource_for(object, kind);
  if (lock->visibility != UNDECIDED) return lock;
  Frame *frame = frame_of(thread);
  Entrance entrance = entrance_from(frame);
  bool in_condition = has_resource(entrance.role) && entrance.role.kind == RESOURCE_KIND_CONDITION;
  bool parks = role_of(frame).action == PARKS && variable(frame, words.waiter) == object;
  lock->visibility = (!entrance.role.action || in_condition) && !parks ? VISIBLE : HIDDEN;
  if (in_condition && !lock->owner) lock->owner = variable(entrance.frame, words.self);
  return lock;
}

static void end_hold(Thread *thread, Resource *lock) {
  // Any thread may release a plain lock, and it is the one that hands it over.
  EMIT(EVENT_RELEASE, .words = {thread->now.id, lock->id});
  lock->holder = lock->depth = 0;
}

static void note_acquired(Call *call, int kind, uint32_t depth) {
  Thread *thread = call->thread;
  Resource *lock = lock_entry(thread, call->self, kind);
  if (lock->visibility == HIDDEN) {
    if (kind == RESOURCE_KIND_REENTRANT_LOCK && thread->now.step.is_task)
      note_chained_future(thread);
    return;
  }
  if (kind == RESOURCE_KIND_REENTRANT_LOCK && lock->holder == thread->now.id) {
    lock->depth += depth;
    return;
  }
  Id id = resource_id(lock, frame_of(thread));
  lock->holder = thread->now.id;
  lock->depth = depth;
  EMIT(EVENT_ACQUIRE, .words = {lock->holder, id, stack_of(thread)});
}

static PyObject *wait_for_lock(Call *call, int kind, double timeout) {
  Thread *thread = call->thread;
  Frame *frame = frame_of(thread);
  Resource *lock = lock_entry(thread, call->self, kind);
  Event wait;
  if (lock->visibility == VISIBLE) {
    wait = wait_for_resource(resource_id(lock, frame), WAIT_REASON_TURN, timeout);
  } else {
    wait = wait_at(entrance_from(frame), timeout);
    bool parks = role_of(frame).action == PARKS && variable(frame, words.waiter) == call->self;
    // Otherwise it waits only for another thread to be done with the object's insides.
    if (!parks) wait.detail = WAIT_REASON_TURN;
    lock = lock_entry(thread, call->self, kind);
    lock->id = wait.kind == EVENT_WAIT ? wait.words[2] : 0;
    lock->actor = parks ? thread->now.id : 0;
  }
  lock->waiters++;
  PyObject *result = wait_in(call, wait);
  if (still_recording(call) && lock->object == call->self && lock->waiters) lock->waiters--;
  return result;
}

/** How long the call may wait: 0 if not at all, NaN if its arguments are unusual or wrong. */
static double patience_of(const Call *call) {
  PyObject *blocking = argument(call, 0, words.blocking),
           *timeout = argument(call, 1, words.timeout);
  if (argument_count(call) != !!blocking + !!timeout) return NAN;
  if (blocking && blocking != Py_True)
    return blocking->type != &PyFloat_Type && number_of(blocking) == 1 && !timeout ? NO_TIME : 0;
  if (!timeout || number_of(timeout) == -1) return NO_TIME;
  double nanoseconds = duration_of(timeout);
  return nanoseconds >= 0 && nanoseconds < 9e18 ? nanoseconds : NAN;
}

static PyObject *acquire(Call *call, int kind) {
  double timeout = argument_count(call) ? patience_of(call) : NO_TIME;
  bool may_wait = timeout != 0 && !isnan(timeout);
  PyObject *result = may_wait ? proceed_without_blocking(call) : proceed(call);
  if (may_wait && result == Py_False) {
    Py_DecRef(result);
    result = wait_for_lock(call, kind, timeout);
  }
  if (result == Py_True && still_recording(call)) note_acquired(call, kind, 1);
  return result;
}

PyObject *lock_acquired(Call *call) { return acquire(call, RESOURCE_KIND_LOCK); }

PyObject *rlock_acquired(Call *call) { return acquire(call, RESOURCE_KIND_REENTRANT_LOCK); }

static void wake_waiter(Thread *thread, Resource *lock) {
  if (lock->id) EMIT(EVENT_SIGNAL, .words = {actor_of(thread), lock->id, stack_of(thread)});
  if (lock->actor) EMIT(EVENT_WAKE, .words = {lock->actor, waker_of(thread)});
}

// Releases are recorded before they happen, so that they come before the waiter's return.

PyObject *lock_released(Call *call) {
  Resource *lock = find_resource(call->self);
  if (!lock) return proceed(call);
  if (lock->visibility == HIDDEN && lock->waiters) wake_waiter(call->thread, lock);
  if (lock->visibility == VISIBLE && (lock->holder || lock->waiters)) end_hold(call->thread, lock);
  return proceed(call);
}

static PyObject *release_rlock(Call *call, bool wholly) {
  Resource *lock = find_resource(call->self);
  if (!lock) return proceed(call);
  if (lock->visibility == HIDDEN && lock->waiters) wake_waiter(call->thread, lock);
  // One that was taken before the recording has waiters but no known holder.
  bool ends = lock->holder ? lock->holder == call->thread->now.id && (wholly || --lock->depth == 0)
                           : lock->waiters;
  if (lock->visibility == VISIBLE && ends) end_hold(call->thread, lock);
  return proceed(call);
}

PyObject *rlock_released(Call *call) { return release_rlock(call, false); }

PyObject *rlock_saved(Call *call) { return release_rlock(call, true); }

/** `Condition.wait` takes its RLock back, as deep as it had it. */
PyObject *rlock_restored(Call *call) {
  enum { KIND = RESOURCE_KIND_REENTRANT_LOCK };
  bool is_held = lock_entry(call->thread, call->self, KIND)->holder;
  PyObject *result = is_held ? wait_for_lock(call, KIND, NO_TIME) : proceed(call);
  if (!result || !still_recording(call)) return result;
  PyTuple *saved = (PyTuple *)argument(call, 0, NULL);
  bool has_depth = saved && saved->head.type == &PyTuple_Type && saved->size > 0;
  double depth = has_depth ? number_of(saved->items[0]) : 1;
  note_acquired(call, KIND, depth >= 1 ? depth : 1);
  return result;
}
