#include "state/tasks.h"

#include <stdlib.h>
#include <string.h>

#include "base/address-map.h"
#include "interpreter/objects.h"
#include "state/steps.h"

static AddressMap tasks HOT_DATA;

/** Tasks come from blocks of their own, so that those of a loop are on a few pages of memory. */
typedef union Slot {
  Task task;
  union Slot *next;
} Slot;

typedef struct Block {
  struct Block *next;
  Slot slots[128];
} Block;

static struct {
  Block *blocks;
  Slot *free;
} store;

static void give_back(Task *task) {
  if (!task) return;
  ((Slot *)task)->next = store.free;
  store.free = (Slot *)task;
}

static Task *allocate_task(PyObject *object) {
  give_back(map_take(&tasks, object));
  Block *block = store.free ? NULL : malloc(sizeof *block);
  if (block) {
    block->next = store.blocks;
    store.blocks = block;
    for (int at = sizeof block->slots / sizeof(Slot); at-- > 0;) give_back(&block->slots[at].task);
  }
  Slot *slot = store.free;
  if (!slot || !map_set(&tasks, object, slot)) return NULL;
  store.free = slot->next;
  return &slot->task;
}

HOT Task *find_task(PyObject *task) { return map_get(&tasks, task); }

Id own_name(PyObject *given) {
  char name[NAME_BYTES];
  copy_text(STEADY, given, name, sizeof name);
  bool numbered = strncmp(name, "Task-", 5) == 0 && !name[5 + strspn(name + 5, "0123456789")];
  return numbered ? 0 : passing_name_id(name);
}

COLD Task *add_task(Thread *thread, PyObject *object, PyObject *coroutine, Id name) {
  bool is_new = thread;
  if (!coroutine) return NULL;
  Function function = describe_coroutine(coroutine);
  Id id = is_new ? define_task(thread, ACTOR_KIND_COROUTINE, function, name)
                 : DEFINE(EVENT_TASK, .detail = ACTOR_KIND_COROUTINE,
                          .words = {0, name ?: function.name, function.site},
                          .more = {0, ACTOR_FLAG_EXISTING});
  Task *task = id ? allocate_task(object) : NULL;
  if (task) *task = (Task){.id = id, .function = function, .has_own_name = name, .woken = is_new};
  return task;
}

COLD Task *adopt_task(PyObject *object) {
  bool is_native = is_instance(object, known.task_type);
  PyObject *given = is_native ? ask(known.task_get_name, object) : field(object, words._name);
  return add_task(NULL, object, field(object, words._coro), own_name(given));
}

void forget_task(PyObject *object) {
  recycle_actor(find_task(object)->id);
  give_back(map_take(&tasks, object));
}

void forget_tasks(void) {
  map_clear(&tasks);
  for (Block *block; (block = store.blocks); free(block)) store.blocks = block->next;
  store.free = NULL;
}
