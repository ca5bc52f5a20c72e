// Adds probes to a module as it loads.
#include "interpreter/objects.h"
#include "probes/probes.h"
#include "probes/system-calls.h"

/** `exec`, with which the import system runs a module. */
PyObject *module_runs(Call *call) {
  PyObject *globals = argument(call, 1, NULL);
  PyObject *name =
      globals && globals->type == &PyDict_Type ? PyDict_GetItem(globals, words.__name__) : NULL;
  PyObject *add_probes =
      name && name->type == &PyUnicode_Type ? PyDict_GetItem(known.on_import, name) : NULL;
  if (!add_probes) return proceed(call);
  Py_IncRef(add_probes);
  call->thread->now.muted++;
  PyObject *result = proceed(call);
  if (still_recording(call)) {
    // What a signal handler raises meanwhile belongs to the program.
    PyObject *added = result ? PyObject_CallFunctionObjArgs(add_probes, NULL) : NULL;
    if (!added) Py_DecRef(result), result = NULL;
    Py_DecRef(added);
    call->thread->now.muted--;
  }
  Py_DecRef(add_probes);
  return result;
}

/** `_imp.create_dynamic`, and the `dlopen` of ctypes, which load libraries. */
PyObject *extension_loads(Call *call) {
  PyObject *result = proceed(call);
  if (still_recording(call)) watch_new_libraries();
  return result;
}
