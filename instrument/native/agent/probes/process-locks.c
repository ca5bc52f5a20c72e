// multiprocessing's locks and semaphores, and the queues, events and conditions built from them.
// All of them are one C type, `SemLock`, inside an object that the program knows.
#include "hooks/waiting-calls.h"
#include "interpreter/objects.h"
#include "probes/probes.h"
#include "state/holds.h"
#include "state/shared-locks.h"

static int kind_of(PyObject *lock) {
  if (number_of(field(lock, words.kind)) == 0) return RESOURCE_KIND_REENTRANT_LOCK;
  return number_of(field(lock, words.maxvalue)) == 1 ? RESOURCE_KIND_LOCK : RESOURCE_KIND_SEMAPHORE;
}

/** `_semlock`, which is set when a lock is made, and when a spawned process receives one. */
void semlock_made(Thread *thread, PyObject *wrapper, PyObject *lock) {
  Frame *frame = frame_of(thread);
  if (!frame) return;
  double count = number_of(variable(frame, words.value));
  remember_shared_lock(lock, wrapper, count >= 1 && count < UINT32_MAX ? count : 0);
  // One that was received was made elsewhere, so it goes by the name that it is used under.
  if (!variable(frame, words.value)) return (void)renew_resource(lock, kind_of(lock));
  // It may be a part of a queue or an event, which is then what the program knows.
  Entrance outer = {0};
  for (; frame && origin_of(code_of(frame)) == STANDARD_CODE; frame = caller_of(frame)) {
    outer = outermost_builder(outer, frame);
  }
  PyObject *known_as = outer.frame ? variable(outer.frame, words.self) : wrapper;
  note_made_by_caller(thread, known_as, outer.frame ? outer.role.kind : kind_of(lock));
  Id made_at = find_resource(known_as)->made_at;
  renew_resource(lock, kind_of(lock))->made_at = made_at;
}

/** A lock is shown unless it is a part of a queue, event or the like. A condition's is shown. */
static Resource *entry_of(const Call *call) {
  Resource *lock = resource_for(call->self, kind_of(call->self));
  if (lock->visibility != UNDECIDED) return lock;
  Entrance entrance = entrance_from(frame_of(call->thread));
  bool in_condition = entrance.role.kind == RESOURCE_KIND_CONDITION && lock->capacity == 1;
  lock->visibility = !has_resource(entrance.role) || in_condition ? VISIBLE : HIDDEN;
  const SharedLock *shared = find_shared_lock(call->self);
  if (!shared) return lock;
  lock->owner = in_condition ? variable(entrance.frame, words.self) : shared->wrapper;
  lock->capacity = lock->capacity ?: shared->capacity;
  if (lock->visibility == VISIBLE) lock->key = text_id(shared->key);
  return lock;
}

static PyObject *block_on(Call *call, double timeout) {
  Frame *frame = frame_of(call->thread);
  Resource *lock = entry_of(call);
  Event wait = lock->visibility == VISIBLE
                   ? wait_for_resource(resource_id(lock, frame), WAIT_REASON_TURN, timeout)
                   : wait_at(entrance_from(frame), timeout);
  return wait_among_waiters(call, entry_of(call), wait);
}

/** A pool's worker takes the lock of a queue to send a result back, which ends a job in its parent.
 */
static void note_result_sent(Thread *thread) {
  Entrance entrance = entrance_from(frame_of(thread));
  Frame *sender = entrance.role.reason == WAIT_REASON_ROOM ? caller_of(entrance.frame) : NULL;
  Action action = role_of(sender).action;
  if (action != SENDS_RESULT && action != WORKS_ON_TUPLES) return;
  double number = number_of(variable(sender, action == SENDS_RESULT ? words.work_id : words.job));
  Id channel = name_of_shared_queue(variable(entrance.frame, words.self));
  if (!channel || !(number >= 0)) return;
  EMIT(EVENT_SEND, .words = {thread->now.id, channel,
                             answer_number(number, number_of(variable(sender, words.i)))});
}

static void note_acquired(Call *call, bool waited) {
  Thread *thread = call->thread;
  Resource *lock = entry_of(call);
  if (lock->visibility == HIDDEN) return note_result_sent(thread);
  // A semaphore that starts at zero carries signals: nobody holds it.
  if (!lock->capacity) return;
  if (lock->kind == RESOURCE_KIND_SEMAPHORE) {
    Id id = resource_id(lock, frame_of(thread));
    EMIT(EVENT_ACQUIRE, .words = {thread->now.id, id, stack_of(thread)});
  } else if (lock->kind == RESOURCE_KIND_REENTRANT_LOCK && lock->holder == thread->now.id) {
    lock->depth++;
  } else {
    lock->depth = 1;
    begin_hold(thread, lock, waited);
  }
}

PyObject *semlock_acquired(Call *call) {
  PyObject *block = argument(call, 0, words.block), *timeout = argument(call, 1, words.timeout);
  double patience = timeout && timeout != Py_None ? duration_of(timeout) : NO_TIME;
  // Arguments that are odd or wrong are left for the function to judge.
  bool may_wait = argument_count(call) == !!block + !!timeout && (!block || block == Py_True) &&
                  (!timeout || timeout == Py_None || (patience > 0 && patience < 9e18));
  PyObject *result = may_wait ? proceed_without_blocking(call) : proceed(call);
  bool waits = may_wait && result == Py_False && still_recording(call);
  if (may_wait && result == Py_False) {
    Py_DecRef(result);
    result = waits ? block_on(call, patience) : proceed(call);
  }
  if (result == Py_True && still_recording(call)) note_acquired(call, waits);
  return result;
}

/** Recorded before it happens, so that it comes before the waiter's return in another process. */
PyObject *semlock_released(Call *call) {
  Thread *thread = call->thread;
  Resource *lock = entry_of(call);
  if (lock->visibility != VISIBLE) return proceed(call);
  if (lock->kind == RESOURCE_KIND_SEMAPHORE) {
    Id id = resource_id(lock, frame_of(thread));
    EMIT(lock->capacity ? EVENT_RELEASE : EVENT_SIGNAL,
         .words = {thread->now.id, id, stack_of(thread)});
  } else if (lock->holder == thread->now.id && --lock->depth == 0) {
    end_hold(thread, lock);
  } else if (lock->kind == RESOURCE_KIND_LOCK && lock->holder) {
    end_hold(thread, lock);
  }
  return proceed(call);
}

/** `os.read` and `poll`. Inside a queue's `get`, the wait for its pipe is a wait for the queue. */
PyObject *pipe_is_awaited(Call *call) {
  Frame *frame = frame_of(call->thread);
  if (role_of(frame).action != PASSES) return proceed(call);
  Entrance entrance = entrance_from(frame);
  // A message is read in two parts, and only the first, its length, is waited for.
  enum { LENGTH_BYTES = 4 };
  bool is_poll = argument_count(call) < 2;
  double number = number_of(argument(call, is_poll ? 0 : 1, NULL));
  bool may_wait = is_poll ? number != 0 : number == LENGTH_BYTES;
  if (!may_wait || !has_resource(entrance.role)) return proceed(call);
  double timeout = is_poll && number > 0 ? number * MILLISECOND : NO_TIME;
  return wait_in(call, wait_at(entrance, timeout));
}
