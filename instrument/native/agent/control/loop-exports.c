// What other_loops.py needs beyond hooks and watchers.
#include <stdlib.h>
#include <string.h>

#include "control/exports.h"
#include "probes/greenlets.h"

static PyObject *forward(PyObject *function, PyObject *arguments, PyObject *keywords) {
  return PyObject_Call(function, arguments, keywords);
}

/** The definition is never freed, since a hook is written into it. */
FUNCTION(hookable) {
  PyObject *function;
  const char *name;
  PARSE("Os", &function, &name);
  PyMethodDef *definition = malloc(sizeof *definition + strlen(name) + 1);
  if (!definition) return PyErr_SetFromErrno(PyExc_OSError);
  *definition = (PyMethodDef){strcpy((char *)(definition + 1), name), forward,
                              METH_VARARGS | METH_KEYWORDS, NULL};
  PyObject *builtin = PyCFunction_NewEx(definition, function, NULL);
  PyObject *method = builtin ? PyInstanceMethod_New(builtin) : NULL;
  Py_DecRef(builtin);
  return method;
}

FUNCTION(switch_tracer) {
  PyObject *previous;
  PARSE("O", &previous);
  return new_switch_tracer(previous);
}
