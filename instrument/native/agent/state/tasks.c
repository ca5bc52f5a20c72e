#include "state/tasks.h"

#include <string.h>

#include "base/address-map.h"
#include "interpreter/objects.h"
#include "state/steps.h"

static AddressMap tasks;

Task *find_task(PyObject *task) { return map_get(&tasks, task); }

Id own_name(PyObject *given) {
  char name[NAME_BYTES];
  copy_text(STEADY, given, name, sizeof name);
  bool numbered = strncmp(name, "Task-", 5) == 0 && !name[5 + strspn(name + 5, "0123456789")];
  return numbered ? 0 : text_id(name);
}

Task *add_task(Thread *thread, PyObject *object, PyObject *coroutine, Id name) {
  bool is_new = thread;
  if (!coroutine) return NULL;
  Function function = describe_coroutine(coroutine);
  Id id = is_new ? define_task(thread, ACTOR_KIND_COROUTINE, function, name)
                 : DEFINE(EVENT_TASK, .detail = ACTOR_KIND_COROUTINE,
                          .words = {0, name ?: function.name, function.site},
                          .more = {0, ACTOR_FLAG_EXISTING});
  Task *task = id ? map_allocate(&tasks, object, sizeof *task) : NULL;
  if (task) *task = (Task){.id = id, .function = function, .has_own_name = name, .woken = is_new};
  return task;
}

Task *adopt_task(PyObject *object) {
  bool is_native = is_instance(object, known.task_type);
  PyObject *given = is_native ? ask(known.task_get_name, object) : field(object, words._name);
  return add_task(NULL, object, field(object, words._coro), own_name(given));
}

void forget_task(PyObject *object) {
  recycle_actor(find_task(object)->id);
  map_free(&tasks, object);
}

void forget_tasks(void) { map_free_all(&tasks); }
