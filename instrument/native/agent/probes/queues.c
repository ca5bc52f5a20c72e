#include "probes/queues.h"

#include "base/id-cache.h"
#include "interpreter/objects.h"
#include "probes/probes.h"
#include "state/steps.h"

/** A queue passes work on once its puts by those who took nothing lead its returns by this many. */
enum { MOST_GIFTS = 64, LOANS = 4096 };

/** How much each actor has taken from each queue and not put back. A collision forgets one. */
static struct Loans { uint32_t key, count; } loans[LOANS];

static struct Loans *loans_of(Id actor, const Resource *queue) {
  uint64_t hash = mix(actor, queue->serial);
  struct Loans *entry = &loans[hash % LOANS];
  if (entry->key != hash >> 32) *entry = (struct Loans){hash >> 32, 0};
  return entry;
}

/** `frame` is the queue's own `get` or `put`. Returns whether the queue may still be one that
 * lends. */
static bool note_use(Thread *thread, PyObject *object, Frame *frame, bool is_get) {
  Resource *queue = resource_for(object, RESOURCE_KIND_QUEUE);
  if (queue->gifts > MOST_GIFTS) return false;
  // A pool is filled before it is used.
  if (!(queue->has_given |= is_get)) return true;
  struct Loans *own = loans_of(actor_of(thread), queue);
  // A borrower may leave the giving back to a task that it starts, as asyncpg does.
  if (!is_get && !own->count && thread->now.step.is_task) {
    own = loans_of(parent_of(actor_of(thread)), queue);
  }
  if (is_get) {
    own->count++;
  } else if (own->count) {
    own->count--;
    if (queue->gifts) queue->gifts--;
  } else {
    queue->gifts++;
  }
  thread->now.signalled = resource_id(queue, frame);
  EMIT(EVENT_SIGNAL,
       .words = {actor_of(thread), queue->id, stack_from(frame, thread->now.step.base)});
  return true;
}

void note_ownership_check(Thread *thread, Resource *lock) {
  // The frames are `Condition._is_owned`, then `notify` or `wait`, then the queue's.
  Frame *check = frame_of(thread), *notify = check ? caller_of(check) : NULL;
  Frame *frame = notify ? caller_of(notify) : NULL;
  Role role = role_of(frame);
  if (role_of(notify).action == PARKS) return;
  if (role.kind != RESOURCE_KIND_QUEUE) {
    // `task_done` notifies through one more frame, so only another kind of owner settles it.
    lock->never_lends = entrance_from(check).role.kind != RESOURCE_KIND_QUEUE;
  } else if (role.reason != WAIT_REASON_TURN && variable(frame, words.self)) {
    const void *object = lock->object;
    bool may_lend =
        note_use(thread, variable(frame, words.self), frame, role.reason == WAIT_REASON_WORK);
    if (lock->object == object) lock->never_lends = !may_lend;
  }
}

/** asyncio's `get` looks at those who wait for room, once it has succeeded. */
void queue_gives(Thread *thread, PyObject *queue, PyObject *value) {
  (void)value;
  Frame *frame = frame_of(thread);
  if (role_of(frame).reason == WAIT_REASON_WORK) note_use(thread, queue, frame, true);
}

/** Its `put` counts one more unfinished task. */
void queue_takes(Thread *thread, PyObject *queue, PyObject *value) {
  (void)value;
  Frame *frame = frame_of(thread);
  if (role_of(frame).reason == WAIT_REASON_ROOM) note_use(thread, queue, frame, false);
}
