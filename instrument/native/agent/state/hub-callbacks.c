#include "state/hub-callbacks.h"

#include <stdlib.h>

#include "base/address-map.h"
#include "interpreter/objects.h"

typedef struct {
  HubCallback *first, *last;
} Queue;

/** By loop, for as long as it has a callback. */
static AddressMap queues;

static void drop_first(Queue *queue) {
  HubCallback *first = queue->first;
  queue->first = first->next;
  Py_DecRef(first->object);
  free(first);
}

/** They run in order. Each loses its `callback` as it begins, and its `args` when it is over. */
static Queue *pending_in(const void *loop) {
  Queue *queue = map_get(&queues, loop);
  while (queue && queue->first && !field(queue->first->object, words.args)) drop_first(queue);
  if (!queue || queue->first) return queue;
  map_free(&queues, loop);
  return NULL;
}

void add_hub_callback(const void *loop, PyObject *object, Id waker) {
  Queue *queue = pending_in(loop) ?: map_allocate(&queues, loop, sizeof *queue);
  HubCallback *added = queue ? malloc(sizeof *added) : NULL;
  if (!added) return;
  *added = (HubCallback){NULL, new_reference(object), waker, holder_now()};
  *(queue->first ? &queue->last->next : &queue->first) = added;
  queue->last = added;
}

const HubCallback *running_hub_callback(const void *loop) {
  Queue *queue = pending_in(loop);
  return queue && !field(queue->first->object, words.callback) ? queue->first : NULL;
}

void forget_hub_callbacks(void) {
  for (size_t at = 0; at < queues.capacity; at++) {
    Queue *queue = queues.entries[at].key ? queues.entries[at].value : NULL;
    while (queue && queue->first) drop_first(queue);
  }
  map_free_all(&queues);
}
