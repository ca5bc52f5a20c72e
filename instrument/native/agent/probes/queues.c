// Libraries keep their connections in a queue: a `get` borrows one, and a `put` gives it back. Each
// is recorded as a signal, from which the holders follow, until a queue shows that it passes work on
// instead.
#include "base/id-cache.h"
#include "probes/probes.h"
#include "state/resources.h"

/** A queue passes work on once its puts by those who took nothing lead its returns by this many. */
enum { MOST_GIFTS = 64, LOANS = 4096 };

/** How much each actor has taken from each queue and not put back. A collision forgets one. */
static struct Loans {
  uint32_t key, count;
} loans[LOANS];

static struct Loans *loans_of(Id actor, const Resource *queue) {
  uint64_t hash = mix(actor, queue->serial);
  struct Loans *entry = &loans[hash % LOANS];
  if (entry->key != hash >> 32) *entry = (struct Loans){hash >> 32, 0};
  return entry;
}

static Resource *lending_queue(Thread *thread, PyObject *object, int reason) {
  Resource *queue = find_resource(object);
  if (queue && queue->kind == RESOURCE_KIND_QUEUE && queue->gifts > MOST_GIFTS) return NULL;
  Role role = role_of(frame_of(thread));
  return role.reason == reason ? resource_for(object, RESOURCE_KIND_QUEUE) : NULL;
}

static void emit_signal(Thread *thread, Resource *queue) {
  thread->now.signalled = resource_id(queue, frame_of(thread));
  EMIT(EVENT_SIGNAL, .words = {actor_of(thread), queue->id, stack_of(thread)});
}

/** A `get` that has succeeded looks at those who wait for room. */
void queue_gives(Thread *thread, PyObject *object, PyObject *value) {
  (void)value;
  Resource *queue = lending_queue(thread, object, WAIT_REASON_WORK);
  if (!queue) return;
  queue->has_given = true;
  loans_of(actor_of(thread), queue)->count++;
  emit_signal(thread, queue);
}

/** A `put` that has succeeded counts one more unfinished task. */
void queue_takes(Thread *thread, PyObject *object, PyObject *value) {
  (void)value;
  Resource *queue = lending_queue(thread, object, WAIT_REASON_ROOM);
  // A pool is filled before it is used.
  if (!queue || !queue->has_given) return;
  struct Loans *own = loans_of(actor_of(thread), queue);
  if (own->count) {
    own->count--;
    if (queue->gifts) queue->gifts--;
  } else {
    queue->gifts++;
  }
  emit_signal(thread, queue);
}
