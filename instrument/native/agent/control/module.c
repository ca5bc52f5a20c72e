// The extension module `_weft.native`, and the functions with which Python sets the agent up.
#include <string.h>

#include "control/exports.h"
#include "control/lifecycle.h"
#include "control/sampler.h"
#include "interpreter/objects.h"
#include "naming/callees.h"
#include "probes/locks.h"
#include "probes/probes.h"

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
static const Named PROBE_TABLE[] = {PROBES(NAMED) PROCESS_PROBES(NAMED){0}},
                   WATCHER_TABLE[] = {WATCHERS(NAMED){0}}, ACTION_TABLE[] = {ACTIONS(NAMED){0}},
                   KNOWN_TABLE[] = {KNOWN(NAMED_KNOWN){0}},
                   SLOT_TABLE[] = {NAMED(TP_CALL) NAMED(TP_INIT) NAMED(TP_ALLOC)
                                       NAMED(TP_FINALIZE){0}};

static GatedProbe with_gate(Probe probe) {
#define GATED(name) {name, name##_gate},
  static const GatedProbe GATED_PROBES[] = {
      // A module that is being imported unobserved may import others that need their probes.
      {module_runs, enter_even_if_muted},
      {extension_loads, enter_even_if_muted},
      // These are a part of every step, folded or not.
      {task_steps, enter_unrevealed},
      {uvloop_call_soon, enter_unrevealed},
      {uvloop_writes, enter_unrevealed},
      {tls_reads, enter_unrevealed},
      {tls_writes, enter_unrevealed},
      GATES(GATED){0}};
  const GatedProbe *found = GATED_PROBES;
  while (found->probe && found->probe != probe) found++;
  return (GatedProbe){probe, found->gate ?: enter_probe};
}

static PyObject *succeed_if(bool succeeded, const char *problem) {
  return succeeded ? new_reference(Py_None) : PyErr_Format(PyExc_RuntimeError, "%s", problem);
}

FUNCTION(prepare) {
  int minor;
  PyBytes *opcodes;
  PARSE("iS", &minor, &opcodes);
  learn_opcodes((char *)opcodes->bytes, opcodes->size);
  if (!choose_layout(minor, _PyRuntime)) {
    return succeed_if(false, "this version of Python is not known to it");
  }
  if (!words.self) intern_words();
  watch_in_folded_steps(handle_made);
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
  int is_light, is_visitor;
  PARSE("pp", &is_light, &is_visitor);
  if (is_visitor) ignore_this_thread();
  return succeed_if(begin_recording(is_light), "its hooks could not be installed");
}

FUNCTION(end) {
  int detached;
  PARSE("p", &detached);
  end_recording(detached);
  return new_reference(recorder_vanished ? Py_True : Py_False);
}

FUNCTION(outlast_python) {
  PARSE("");
  record_through_shutdown();
  return new_reference(Py_None);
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
  GatedProbe gated = with_gate(probe);
  bool hooked =
      slot ? is_instance(target, &PyType_Type.head) && hook_slot((PyType *)target, slot, gated)
           : hook_callable(target, gated);
  return new_reference(hooked ? Py_True : Py_False);
}

FUNCTION(watcher) {
  const char *name;
  PyObject *attribute, *slot = NULL;
  int on_read;
  PARSE("sUp|O", &name, &attribute, &on_read, &slot);
  Watcher function = look_up(WATCHER_TABLE, name);
  return function ? new_watcher(function, attribute, slot, on_read) : NULL;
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
  lock_entry(NULL, lock)->visibility = HIDDEN;
  return new_reference(Py_None);
}

#define METHOD(name) {#name, py_##name, METH_VARARGS, NULL},
static PyMethodDef methods[] = {FUNCTIONS(METHOD){0}};

__attribute__((visibility("default"))) PyObject *PyInit_native(void) {
  enum { STABLE_ABI = 3 };
  // So many references that no version of Python will ever free it.
  static PyModuleDef definition = {.head = {.references = UINT32_MAX},
                                   .name = "_weft.native",
                                   .state_size = -1,
                                   .methods = methods};
  return PyModule_Create2(&definition, STABLE_ABI);
}
