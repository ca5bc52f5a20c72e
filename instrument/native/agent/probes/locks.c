#include "probes/locks.h"

#include "hooks/waiting-calls.h"
#include "interpreter/objects.h"
#include "probes/pools.h"
#include "probes/probes.h"
#include "probes/queues.h"
#include "state/holds.h"
#include "state/import-locks.h"

static int kind_of(PyObject *lock) {
  if (&lock->type->head == known.lock_type) return RESOURCE_KIND_LOCK;
  return RESOURCE_KIND_REENTRANT_LOCK;
}

PyObject *lock_made(Call *call) {
  PyObject *lock = proceed(call);
  if (lock && still_recording(call)) note_made(call->thread, lock, kind_of(lock));
  return lock;
}

static bool is_parking(Frame *frame, PyObject *lock) {
  if (role_of(frame).action != PARKS) return false;
  return (variable(frame, words.waiter) ?: variable(frame, words.lock)) == lock;
}

/** A lock is shown unless it is a part of a queue, event or the like. A condition's is shown. */
Resource *lock_entry(Frame *frame, PyObject *object) {
  Resource *lock = resource_for(object, kind_of(object));
  if (lock->visibility != UNDECIDED) return lock;
  Entrance entrance = entrance_from(frame);
  bool in_condition = has_resource(entrance.role) && entrance.role.kind == RESOURCE_KIND_CONDITION;
  bool visible = (!entrance.role.action || in_condition) && !is_parking(frame, object);
  lock->visibility = visible ? VISIBLE : HIDDEN;
  if (in_condition && !lock->owner) lock->owner = variable(entrance.frame, words.self);
  return lock;
}

static void note_acquired(Call *call, uint32_t depth, bool waited) {
  Thread *thread = call->thread;
  Resource *lock = lock_entry(frame_of(thread), call->self);
  lock->is_free = false;
  bool is_reentrant = lock->kind == RESOURCE_KIND_REENTRANT_LOCK;
  if (lock->visibility == HIDDEN) {
    if (is_reentrant && thread->now.step.is_task) note_chained_future(thread);
  } else if (is_reentrant && lock->holder == thread->now.id) {
    lock->depth += depth;
  } else {
    lock->depth = depth;
    begin_hold(thread, lock, waited);
  }
}

Event wait_for_lock(Thread *thread, PyObject *object, double timeout) {
  Frame *frame = frame_of(thread);
  Resource *lock = lock_entry(frame, object);
  if (lock->visibility == VISIBLE) {
    return wait_for_resource(resource_id(lock, frame), WAIT_REASON_TURN, timeout);
  }
  bool is_import = role_of(frame).action == IMPORTS &&
                   field(variable(frame, words.self), words.wakeup) == object;
  if (is_import) return wait_for_import(frame, lock);
  Event wait = wait_at(entrance_from(frame), timeout);
  bool parks = is_parking(frame, object);
  // A wait for the mutex inside a queue is a wait for a turn, and not for an item or for room.
  if (!parks) wait.detail = WAIT_REASON_TURN;
  lock = lock_entry(frame, object);
  lock->id = wait.kind == EVENT_WAIT ? wait.words[2] : 0;
  lock->actor = parks ? thread->now.id : 0;
  return wait;
}

static PyObject *block_on_lock(Call *call, double timeout) {
  Event wait = wait_for_lock(call->thread, call->self, timeout);
  return wait_among_waiters(call, lock_entry(frame_of(call->thread), call->self), wait);
}

/** How long the call may wait: 0 if not at all, and also if its arguments are odd or wrong. */
static double patience_of(const Call *call) {
  PyObject *blocking = argument(call, 0, words.blocking),
           *timeout = argument(call, 1, words.timeout);
  if (argument_count(call) != !!blocking + !!timeout) return 0;
  if (blocking && (blocking->type == &PyFloat_Type || number_of(blocking) != 1)) return 0;
  if (!timeout || number_of(timeout) == -1) return NO_TIME;
  double nanoseconds = duration_of(timeout);
  return nanoseconds >= 0 && nanoseconds < 9e18 ? nanoseconds : 0;
}

static PyObject *acquire(Call *call) {
  double timeout = argument_count(call) ? patience_of(call) : NO_TIME;
  PyObject *result = timeout ? proceed_without_blocking(call) : proceed(call);
  bool waits = timeout && result == Py_False;
  if (waits) {
    Py_DecRef(result);
    result = block_on_lock(call, timeout);
  }
  if (result == Py_True && still_recording(call)) note_acquired(call, 1, waits);
  return result;
}

static ALWAYS_INLINE Resource *inner_mutex(const Call *call) {
  Resource *lock = find_resource(call->self);
  return lock && lock->visibility == HIDDEN && lock->kind == RESOURCE_KIND_LOCK ? lock : NULL;
}

/** Python 3.8 says 0 for False. */
static ALWAYS_INLINE bool is_only_a_try(const Call *call) {
  PyObject *blocking = argument(call, 0, NULL);
  return blocking == Py_False || (layout.minor < 9 && blocking && number_of(blocking) == 0);
}

/**
 * Each `get` or `put` of a queue acquires its mutex twice: first when it is free, and then without
 * blocking, to check that it is held. Neither is a wait or a hold to record.
 */
static bool acquires_unseen(Call *call) {
  Resource *lock = inner_mutex(call);
  if (!lock) return false;
  bool is_free = lock->is_free && !lock->waiters;
  lock->is_free = false;
  return is_free || (lock->never_lends && is_only_a_try(call));
}

DEFINE_GATE(lock_acquired, acquires_unseen, enter_probe)

PyObject *lock_acquired(Call *call) {
  Resource *lock = inner_mutex(call);
  if (!lock || !is_only_a_try(call)) return acquire(call);
  note_ownership_check(call->thread, lock);
  return proceed(call);
}

static ALWAYS_INLINE bool releases_unseen(Call *call) {
  Resource *lock = find_resource(call->self);
  if (lock) lock->is_free = true;
  return !lock || !(lock->holder || lock->waiters);
}

/** Recorded before it happens, so that it comes before the waiter's return. */
static PyObject *release(Call *call, bool wholly) {
  Thread *thread = call->thread;
  if (releases_unseen(call)) return proceed(call);
  Resource *lock = find_resource(call->self);
  // One that was taken before the recording may have waiters but no known holder.
  if (lock->kind == RESOURCE_KIND_REENTRANT_LOCK && lock->holder) {
    if (lock->holder != thread->now.id || (!wholly && --lock->depth > 0)) return proceed(call);
  }
  lock->handed_over = true;
  if (lock->visibility == VISIBLE) {
    end_hold(thread, lock);
  } else if (lock->holder) {
    // The only hidden lock with a holder is the one inside a module's import lock.
    EMIT(EVENT_RELEASE, .words = {lock->holder, lock->id});
    lock->holder = 0;
  } else {
    if (lock->id) signal_waiters(thread, lock->id);
    if (lock->actor) {
      EMIT(EVENT_WAKE, .time = lock->id ? SAME_INSTANT : 0,
           .words = {lock->actor, waker_of(thread)});
    }
  }
  return proceed(call);
}

DEFINE_GATE(lock_released, releases_unseen, enter_probe)

PyObject *lock_released(Call *call) { return release(call, false); }

/** `Condition.wait` lets go of its RLock altogether. */
PyObject *rlock_saved(Call *call) { return release(call, true); }

/** `Condition.wait` then takes the RLock back, with the count that it had. */
PyObject *rlock_restored(Call *call) {
  bool is_held = lock_entry(frame_of(call->thread), call->self)->holder;
  PyObject *result = is_held ? block_on_lock(call, NO_TIME) : proceed(call);
  if (!result || !still_recording(call)) return result;
  PyTuple *saved = (PyTuple *)argument(call, 0, NULL);
  bool has_depth = saved && saved->head.type == &PyTuple_Type && saved->size > 0;
  double depth = has_depth ? number_of(items_of(saved)[0]) : 1;
  note_acquired(call, depth >= 1 ? depth : 1, is_held);
  return result;
}
