#include "interpreter/objects.h"

#include <math.h>
#include <string.h>

#include "base/ring.h"

struct Words words HOT_DATA;
struct Known known HOT_DATA;

void intern_words(void) {
#define INTERN_WORD(word) words.word = PyUnicode_InternFromString(#word);
  WORDS(INTERN_WORD)
}

/** Whether what a class has under an attribute's name is a property or the like. */
static bool may_run_python(PyObject *found) {
  if (!found || !found->type->descr_get) return false;
  return found->type != &PyMemberDescr_Type && found->type != &PyGetSetDescr_Type;
}

/** The last argument spares it the making of an exception, which costs ten times the look-up. */
extern PyObject *_PyObject_GenericGetAttrWithDict(PyObject *, PyObject *, PyObject *, int)
    __attribute__((weak));

static PyObject *look_up(PyObject *object, PyObject *name) {
  return _PyObject_GenericGetAttrWithDict ? _PyObject_GenericGetAttrWithDict(object, name, NULL, 1)
                                          : PyObject_GenericGetAttr(object, name);
}

/** Every step reads several attributes of C types, so their getters are called directly. */
static PyObject *get_attribute(PyObject *object, PyObject *name) {
  static struct Getter {
    PyType *type;
    PyObject *name;
    PyGetSetDef *definition;
  } getters[64] HOT_DATA;
  PyType *type = object->type;
  if (type->flags & TPFLAGS_HEAPTYPE && !(type->flags & TPFLAGS_IMMUTABLE)) {
    return may_run_python(_PyType_Lookup(type, name)) ? NULL : look_up(object, name);
  }
  struct Getter *getter = &getters[((uintptr_t)type + (uintptr_t)name) * 0x9e3779b97f4a7c15 >> 58];
  if (getter->type != type || getter->name != name) {
    PyObject *found = _PyType_Lookup(type, name);
    bool is_getter = found && found->type == &PyGetSetDescr_Type;
    // The type is kept alive, so that its address stays its own.
    *getter = (struct Getter){(PyType *)new_reference(&type->head), name,
                              is_getter ? (void *)((PyDescriptor *)found)->definition : NULL};
  }
  PyGetSetDef *definition = getter->definition;
  return definition && definition->get ? definition->get(object, definition->closure)
                                       : look_up(object, name);
}

HOT PyObject *field(PyObject *object, PyObject *name) {
  if (!object) return NULL;
  PyObject *value = get_attribute(object, name);
  if (!value) {
    PyErr_Clear();
    return NULL;
  }
  bool stored = value->references != 1;
  drop_reference(value);
  return stored && value != Py_None ? value : NULL;
}

PyObject *ask(PyObject *function, PyObject *argument) {
  PyObject *answer = function ? PyObject_CallFunctionObjArgs(function, argument, NULL) : NULL;
  if (!answer) PyErr_Clear();
  Py_DecRef(answer);
  return answer;
}

double number_of(PyObject *object) {
  if (object == Py_True || object == Py_False) return object == Py_True;
  if (!object || (object->type != &PyFloat_Type && object->type != &PyLong_Type)) return NAN;
  double number = PyFloat_AsDouble(object);
  if (number != -1 || !PyErr_Occurred()) return number;
  PyErr_Clear();
  return NAN;
}

double duration_of(PyObject *seconds) {
  double number = number_of(seconds);
  return number >= 0 && isfinite(number) ? number * 1e9 : NO_TIME;
}

const char *type_name(const PyType *type) {
  const char *dot = strrchr(type->name, '.');
  return dot ? dot + 1 : type->name;
}

HOT PyObject *function_behind(PyObject *callable) {
  for (int depth = 0; depth < 8 && callable->type != &PyFunction_Type; depth++) {
    PyObject *inner = NULL;
    if (callable->type == &PyMethod_Type) {
      inner = ((PyBoundMethod *)callable)->function;
    } else if (strcmp(callable->type->name, "functools.partial") == 0) {
      inner = field(callable, words.func);
      // `asyncio.to_thread` wraps its function as `partial(context.run, function)`.
      if (inner && inner->type == &PyCFunction_Type &&
          strcmp(((PyBuiltin *)inner)->definition->name, "run") == 0) {
        PyTuple *arguments = (PyTuple *)field(callable, words.args);
        if (arguments && arguments->size > 0) inner = items_of(arguments)[0];
      }
    }
    if (!inner) break;
    callable = inner;
  }
  return callable;
}
