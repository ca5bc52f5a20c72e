#include "naming/functions.h"

#include <stdio.h>
#include <string.h>

#include "base/id-cache.h"
#include "interpreter/objects.h"
#include "naming/texts.h"

static PyObject *code_behind(PyObject *function) {
  return function->type == &PyFunction_Type ? AT(PyObject *, function, layout.function_code) : NULL;
}

static char *without_scopes(char *name) {
  static const char LOCALS[] = "<locals>.";
  // A lambda is known only by where it is.
  for (char *scope; (scope = strstr(name, LOCALS)) && scope[strlen(LOCALS)] != '<';) {
    memmove(name, scope + strlen(LOCALS), strlen(scope + strlen(LOCALS)) + 1);
  }
  return name;
}

static char *qualified_name(PyObject *object, char *name, size_t bytes) {
  name[0] = 0;
  // A class of Python's may compute its attributes, and must not be asked.
  bool is_native =
      !(object->type->flags & TPFLAGS_HEAPTYPE) || strstr(object->type->name, "cython");
  PyObject *text = is_native ? PyObject_GenericGetAttr(object, words.__qualname__) : NULL;
  if (!text) PyErr_Clear();
  copy_text(STEADY, text, name, bytes);
  Py_DecRef(text);
  if (!name[0]) snprintf(name, bytes, "%s", type_name(object->type));
  return without_scopes(name);
}

char *function_name(PyObject *callable, char *name, size_t bytes) {
  PyObject *function = function_behind(callable);
  if (!is_instance(function, &PyType_Type.head)) return qualified_name(function, name, bytes);
  snprintf(name, bytes, "%s", type_name((PyType *)function));
  return name;
}

static Function describe(const char *name, PyObject *code) {
  return (Function){text_id(name), definition_site(code), code ? origin_of(code) : STANDARD_CODE};
}

COLD Function describe_function(PyObject *callable) {
  char name[NAME_BYTES];
  return describe(function_name(callable, name, sizeof name),
                  code_behind(function_behind(callable)));
}

Function describe_coroutine(PyObject *coroutine) {
  char name[NAME_BYTES];
  return describe(qualified_name(coroutine, name, sizeof name), coroutine_code(coroutine));
}

WARM Id function_name_id(PyObject *code) {
  char name[NAME_BYTES];
  uint64_t hash = mix(HASH_TEXT, code_hash(code));
  Id id = cached_id(hash);
  if (id) return id;
  copy_text(STEADY, AT(PyObject *, code, layout.code_name), name, sizeof name);
  return cache_id(hash, text_id(without_scopes(name)));
}

COLD Function describe_code(PyObject *code) {
  return (Function){function_name_id(code), definition_site(code), origin_of(code)};
}

HOT uint64_t function_hash(PyObject *callable) {
  PyObject *function = function_behind(callable), *code = code_behind(function);
  if (code) return code_hash(code);
  if (function->type == &PyCFunction_Type) return (uintptr_t)((PyBuiltin *)function)->definition;
  bool is_shared = function->type == &PyMethodDescr_Type || function->type == &PyType_Type ||
                   strstr(function->type->name, "cython");
  return is_shared ? (uintptr_t)function : (uintptr_t)function->type;
}
