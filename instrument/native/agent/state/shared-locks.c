#include "state/shared-locks.h"

#include <stdio.h>
#include <unistd.h>

#include "base/address-map.h"
#include "interpreter/objects.h"

static AddressMap locks;

void remember_shared_lock(PyObject *semlock, PyObject *wrapper, uint32_t capacity) {
  static unsigned made;
  SharedLock *lock = map_allocate(&locks, semlock, sizeof *lock);
  if (!lock) return;
  *lock = (SharedLock){wrapper, capacity, ""};
  // Only a lock that may be sent to a spawned process keeps a name in the system.
  PyObject *name = PyObject_GenericGetAttr(semlock, words.name);
  if (!name) PyErr_Clear();
  if (!copy_text(STEADY, name, lock->key, sizeof lock->key)[0]) {
    snprintf(lock->key, sizeof lock->key, "/%d-%u", getpid(), made++);
  }
  Py_DecRef(name);
}

const SharedLock *find_shared_lock(const PyObject *semlock) {
  return semlock ? map_get(&locks, semlock) : NULL;
}

Id name_of_shared_queue(PyObject *queue) {
  const SharedLock *lock = find_shared_lock(field(field(queue, words._wlock), words._semlock));
  return lock ? text_id(lock->key) : 0;
}
