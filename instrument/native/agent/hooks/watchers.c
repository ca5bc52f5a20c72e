#include "hooks/watchers.h"

#include "interpreter/objects.h"

typedef struct {
  PyObject head;
  Watcher watcher;
  PyObject *name, *slot;
} Watch;

static PyObject *get_slot(Watch *watch, PyObject *object, PyObject *type) {
  return watch->slot->type->descr_get(watch->slot, object, type);
}

static int set_in_dictionary(PyObject *object, PyObject *name, PyObject *value) {
  PyObject *dictionary = PyObject_GenericGetDict(object, NULL);
  if (!dictionary) return -1;
  int result = value ? PyDict_SetItem(dictionary, name, value) : PyDict_DelItem(dictionary, name);
  Py_DecRef(dictionary);
  if (result < 0 && !value) PyErr_Format(PyExc_AttributeError, "%U", name);
  return result;
}

static int set(Watch *watch, PyObject *object, PyObject *value) {
  Thread *thread = observed_thread();
  if (thread && value) watch->watcher(thread, object, value);
  if (watch->slot == Py_None) return set_in_dictionary(object, watch->name, value);
  return watch->slot->type->descr_set(watch->slot, object, value);
}

// Without a getter, Python reads the instance's dictionary as if there were no descriptor.
static PyTypeSlot slots[] = {{SLOT_DESCR_GET, get_slot}, {SLOT_DESCR_SET, set}, {0}};
static PyTypeSpec specs[] = {
    {"_weft.SlotWatcher", sizeof(Watch), 0, TPFLAGS_DEFAULT, slots},
    {"_weft.Watcher", sizeof(Watch), 0, TPFLAGS_DEFAULT, slots + 1},
};

/** The result borrows `name` and `slot`: the caller keeps them for as long as the process lives. */
PyObject *new_watcher(Watcher watcher, PyObject *name, PyObject *slot) {
  static PyObject *types[2];
  int kind = slot == Py_None;
  if (!types[kind] && !(types[kind] = PyType_FromSpec(&specs[kind]))) return NULL;
  Watch *watch = (Watch *)PyType_GenericAlloc((PyType *)types[kind], 0);
  if (watch) *watch = (Watch){watch->head, watcher, name, slot};
  return (PyObject *)watch;
}
