// The extension module through which the agent's Python half drives this one. native.pyi documents
// its functions.
#include <string.h>

#include "gil.h"
#include "lifecycle.h"
#include "objects.h"
#include "probes.h"
#include "resources.h"
#include "sampler.h"
#include "thread-starts.h"

#define FUNCTION(name) \
  static PyObject *name(PyObject *module __attribute__((unused)), PyObject *arguments)
#define PARSE(...) \
  if (!PyArg_ParseTuple(arguments, __VA_ARGS__)) return NULL

typedef struct {
  const char *name;
  void *value;
} Named;

static void *look_up(const Named *table, const char *name) {
  while (table->name && strcmp(table->name, name) != 0) table++;
  return table->name ? table->value
                     : PyErr_Format(PyExc_RuntimeError, "nothing is called %s", name);
}

#define NAMED(name) {#name, (void *)name},
#define NAMED_KNOWN(name) {#name, &known.name},
static const Named PROBE_TABLE[] = {PROBES(NAMED){0}}, WATCHER_TABLE[] = {WATCHERS(NAMED){0}},
                   ACTION_TABLE[] = {ACTIONS(NAMED){0}}, KNOWN_TABLE[] = {KNOWN(NAMED_KNOWN){0}},
                   SLOT_TABLE[] = {NAMED(TP_CALL) NAMED(TP_INIT) NAMED(TP_ALLOC)
                                       NAMED(TP_FINALIZE){0}};

static PyObject *succeed_if(bool succeeded, const char *problem) {
  return succeeded ? new_reference(Py_None) : PyErr_Format(PyExc_RuntimeError, "%s", problem);
}

FUNCTION(prepare) {
  int minor;
  PARSE("i", &minor);
  if (!choose_layout(minor)) return succeed_if(false, "this version of Python is not known to it");
  if (!words.self) intern_words();
  const char *problem = prepare_process();
  return succeed_if(!problem, problem);
}

FUNCTION(open_ring) {
  int descriptor;
  ssize_t bytes;
  PARSE("in", &descriptor, &bytes);
  if (!ring_open(descriptor, bytes)) return PyErr_SetFromErrno(PyExc_OSError);
  recording_number++;
  return Py_BuildValue("i", can_sample());
}

FUNCTION(begin) {
  int is_light;
  PARSE("p", &is_light);
  return succeed_if(begin_recording(is_light), "its hooks could not be installed");
}

FUNCTION(end) {
  int detached;
  PARSE("p", &detached);
  end_recording(detached);
  return new_reference(recorder_vanished ? Py_True : Py_False);
}

FUNCTION(provide) {
  const char *name;
  PyObject *object;
  PARSE("sO", &name, &object);
  PyObject **place = look_up(KNOWN_TABLE, name);
  if (!place) return NULL;
  PyObject *replaced = *place;
  *place = new_reference(object);
  Py_DecRef(replaced);
  return new_reference(Py_None);
}

FUNCTION(hook) {
  const char *name, *slot_name = NULL;
  PyObject *target;
  PARSE("sO|s", &name, &target, &slot_name);
  Probe probe = look_up(PROBE_TABLE, name);
  intptr_t slot = probe && slot_name ? (intptr_t)look_up(SLOT_TABLE, slot_name) : 0;
  if (PyErr_Occurred()) return NULL;
  bool hooked =
      slot ? is_instance(target, &PyType_Type.head) && hook_slot((PyType *)target, slot, probe)
           : hook_callable(target, probe);
  return new_reference(hooked ? Py_True : Py_False);
}

FUNCTION(watcher) {
  const char *name;
  PyObject *attribute, *slot;
  PARSE("sUO", &name, &attribute, &slot);
  Watcher function = look_up(WATCHER_TABLE, name);
  return function ? new_watcher(function, attribute, slot) : NULL;
}

FUNCTION(role) {
  PyObject *code;
  const char *name;
  int kind, reason;
  PARSE("O!sii", &PyCode_Type, &code, &name, &kind, &reason);
  Action action = (intptr_t)look_up(ACTION_TABLE, name);
  return action ? succeed_if(assign_role(code, (Role){action, kind, reason}), "out of memory")
                : NULL;
}

FUNCTION(hide_lock) {
  PyObject *lock;
  PARSE("O", &lock);
  int kind =
      is_instance(lock, known.rlock_type) ? RESOURCE_KIND_REENTRANT_LOCK : RESOURCE_KIND_LOCK;
  renew_resource(lock, kind)->visibility = HIDDEN;
  return new_reference(Py_None);
}

FUNCTION(add_thread) {
  unsigned long ident;
  int tid, flags;
  PyObject *described;
  PARSE("kiiO", &ident, &tid, &flags, &described);
  Birth birth = {0};
  if (described->type == &PyUnicode_Type)
    copy_text(STEADY, described, birth.name, sizeof birth.name);
  else
    birth = describe_thread(described);
  birth.flags |= flags;
  return succeed_if(adopt_thread((pthread_t)ident, tid, &birth), "out of memory");
}

FUNCTION(text) {
  PyObject *string;
  PARSE("U", &string);
  return Py_BuildValue("I", python_text_id(string));
}

FUNCTION(emit) {
  unsigned kind, detail;
  Event event = {0};
  PARSE("II|IIIII", &kind, &detail, &event.words[0], &event.words[1], &event.words[2],
        &event.more[0], &event.more[1]);
  event.kind = kind;
  event.detail = detail;
  ring_write(&event);
  return new_reference(Py_None);
}

/** For `gc.callbacks`. */
FUNCTION(on_collection) {
  static double started_at;
  const char *phase;
  PyObject *details;
  PARSE("sO!", &phase, &PyDict_Type, &details);
  Thread *thread = recording ? gil_holder : NULL;
  if (strcmp(phase, "start") == 0) {
    started_at = now();
  } else if (thread && started_at) {
    static const char *const NAMES[] = {"generation 0", "generation 1", "generation 2"};
    double generation = number_of(PyDict_GetItemString(details, "generation"));
    Id name = generation >= 0 && generation < 3 ? text_id(NAMES[(int)generation]) : 0;
    EMIT(EVENT_GC, .time = started_at, .words = {thread->now.id, name},
         .value = now() - started_at);
    started_at = 0;
  }
  return new_reference(Py_None);
}

#define METHOD(name) \
  { #name, name, METH_VARARGS, NULL }
static PyMethodDef methods[] = {METHOD(prepare),       METHOD(open_ring),
                                METHOD(begin),         METHOD(end),
                                METHOD(provide),       METHOD(hook),
                                METHOD(watcher),       METHOD(role),
                                METHOD(hide_lock),     METHOD(add_thread),
                                METHOD(text),          METHOD(emit),
                                METHOD(on_collection), {0}};

__attribute__((visibility("default"))) PyObject *PyInit_native(void) {
  enum { STABLE_ABI = 3 };
  // So many references that no version of Python will ever free it.
  static PyModuleDef definition = {.head = {.references = UINT32_MAX},
                                   .name = "_weft.native",
                                   .state_size = -1,
                                   .methods = methods};
  return PyModule_Create2(&definition, STABLE_ABI);
}
