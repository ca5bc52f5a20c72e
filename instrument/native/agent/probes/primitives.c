// Holds of semaphores and of asyncio's locks, which are written in Python. Their waits are found
// in waits.c and awaits.c.
#include <math.h>

#include "interpreter/objects.h"
#include "probes/probes.h"
#include "state/resources.h"

void primitive_made(Thread *thread, PyObject *object, PyObject *value) {
  (void)value;
  Role role = role_of(frame_of(thread));
  if (role.action == BUILDS) note_made(thread, object, role.kind);
}

/** The entry of a lock or semaphore, unless it is one that the library uses for its own ends. */
static Resource *visible_entry(Frame *frame, PyObject *object, int kind) {
  Resource *resource = resource_for(object, kind);
  if (resource->visibility == UNDECIDED) {
    Entrance entrance = entrance_from(frame);
    PyObject *outermost = entrance.frame ? variable(entrance.frame, words.self) : object;
    bool in_condition = entrance.role.kind == RESOURCE_KIND_CONDITION;
    resource->visibility = outermost == object || in_condition ? VISIBLE : HIDDEN;
  }
  return resource->visibility == VISIBLE ? resource : NULL;
}

void async_lock_changes(Thread *thread, PyObject *object, PyObject *locked) {
  Frame *frame = frame_of(thread);
  if (role_of(frame).action == BUILDS) return primitive_made(thread, object, locked);
  Resource *lock = visible_entry(frame, object, RESOURCE_KIND_LOCK);
  if (!lock) return;
  Id id = resource_id(lock, frame);
  lock->holder = locked == Py_True ? actor_of(thread) : 0;
  if (lock->holder) {
    EMIT(EVENT_ACQUIRE, .words = {lock->holder, id, stack_of(thread)});
  } else {
    EMIT(EVENT_RELEASE, .words = {actor_of(thread), id});
  }
}

static void count_changes(Thread *thread, Id actor, PyObject *object, PyObject *value) {
  Frame *frame = frame_of(thread);
  Role role = role_of(frame);
  double count = number_of(value);
  if (role.action == BUILDS) {
    Resource *made = note_made(thread, object, RESOURCE_KIND_SEMAPHORE);
    made->capacity = count >= 1 && count < UINT32_MAX ? count : 0;
    // One that starts at zero carries signals from one thread to another: nobody holds it.
    if (!made->capacity) made->visibility = HIDDEN;
    return;
  }
  Resource *semaphore = visible_entry(frame, object, RESOURCE_KIND_SEMAPHORE);
  double change = count - number_of(field(object, words._value));
  // asyncio also moves the count on behalf of the tasks that it wakes or that were cancelled.
  bool is_own = role.action == (change > 0 ? RELEASES : OWNS);
  if (!semaphore || !is_own || !isfinite(change)) return;
  Id id = resource_id(semaphore, frame);
  if (change < 0) EMIT(EVENT_ACQUIRE, .words = {actor, id, stack_of(thread)});
  for (int done = 0; done < change && done < 1000; done++) {
    EMIT(EVENT_RELEASE, .words = {actor, id});
  }
}

void semaphore_changes(Thread *thread, PyObject *object, PyObject *value) {
  count_changes(thread, thread->now.id, object, value);
}

void async_semaphore_changes(Thread *thread, PyObject *object, PyObject *value) {
  count_changes(thread, actor_of(thread), object, value);
}
