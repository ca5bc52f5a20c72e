#include "hooks/watchers.h"

#include "interpreter/objects.h"
#include "state/folds.h"

typedef struct {
  PyObject head;
  Watcher watcher;
  PyObject *name;
  /** What the class had under that name: a slot, a default value, or NULL. */
  PyObject *slot;
  bool on_read;
} Watch;

static Watcher of_folded_steps HOT_DATA;

void watch_in_folded_steps(Watcher watcher) { of_folded_steps = watcher; }

static HOT void notify(const Watch *watch, PyObject *object, PyObject *value) {
  Thread *thread = observed_thread();
  if (!thread) return;
  if (watch->watcher != of_folded_steps) reveal_step(thread);
  watch->watcher(thread, object, value);
}

static bool has_slot(const Watch *watch) { return watch->slot && watch->slot->type->descr_set; }

static PyObject *get_from_dictionary(Watch *watch, PyObject *object, PyType *type) {
  PyObject *dictionary = object ? PyObject_GenericGetDict(object, NULL) : NULL;
  if (object && !dictionary) return NULL;
  PyObject *value =
      new_reference((object ? PyDict_GetItem(dictionary, watch->name) : NULL) ?: watch->slot);
  Py_DecRef(dictionary);
  const char *problem =
      object ? "'%s' object has no attribute '%U'" : "type object '%s' has no attribute '%U'";
  return value
             ?: PyErr_Format(PyExc_AttributeError, problem, (object ? object->type : type)->name,
                             watch->name);
}

static PyObject *get(Watch *watch, PyObject *object, PyObject *type) {
  PyObject *value = has_slot(watch) ? watch->slot->type->descr_get(watch->slot, object, type)
                                    : get_from_dictionary(watch, object, (PyType *)type);
  if (watch->on_read && object && value) notify(watch, object, value);
  return value;
}

static int set_in_dictionary(PyObject *object, PyObject *name, PyObject *value) {
  PyObject *dictionary = PyObject_GenericGetDict(object, NULL);
  if (!dictionary) return -1;
  int result = value ? PyDict_SetItem(dictionary, name, value) : PyDict_DelItem(dictionary, name);
  Py_DecRef(dictionary);
  if (result < 0 && !value) PyErr_Format(PyExc_AttributeError, "%U", name);
  return result;
}

static HOT int set(Watch *watch, PyObject *object, PyObject *value) {
  if (value && !watch->on_read) notify(watch, object, value);
  if (!has_slot(watch)) return set_in_dictionary(object, watch->name, value);
  return watch->slot->type->descr_set(watch->slot, object, value);
}

// Without a getter, Python reads the instance's dictionary as if there were no descriptor.
static PyTypeSlot slots[] = {{SLOT_DESCR_GET, get}, {SLOT_DESCR_SET, set}, {0}};
static PyTypeSpec specs[] = {
    {"_weft.SlotWatcher", sizeof(Watch), 0, TPFLAGS_DEFAULT, slots},
    {"_weft.Watcher", sizeof(Watch), 0, TPFLAGS_DEFAULT, slots + 1},
};

/** It never lets go of `name` and `slot`: a watcher may run until the interpreter is gone. */
PyObject *new_watcher(Watcher watcher, PyObject *name, PyObject *slot, bool on_read) {
  static PyObject *types[2];
  int kind = !slot && !on_read;
  if (!types[kind] && !(types[kind] = PyType_FromSpec(&specs[kind]))) return NULL;
  Watch *watch = (Watch *)PyType_GenericAlloc((PyType *)types[kind], 0);
  if (watch)
    *watch = (Watch){watch->head, watcher, new_reference(name), new_reference(slot), on_read};
  return (PyObject *)watch;
}
