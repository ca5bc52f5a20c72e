// The functions through which the agent's Python half drives this one. native.pyi documents them.
#pragma once
#include "interpreter/cpython.h"

// clang-format off
#define FUNCTIONS(X) \
  X(outlast_python) X(hookable) X(switch_tracer) \
  X(prepare) X(check_layout) X(open_ring) X(begin) X(end) X(provide) X(hook) X(watcher) X(role) \
  X(hide_lock) X(text) X(emit) X(annotate) X(on_collection) X(add_thread) X(add_loop) X(add_task) \
  X(add_step) X(add_hold) X(add_task_hold) X(add_wait) X(stack_values) X(local_value) \
  X(keep_memory_apart)
// clang-format on

#define FUNCTION(name) \
  PyObject *py_##name(PyObject *module __attribute__((unused)), PyObject *arguments)
#define PARSE(...) \
  if (!PyArg_ParseTuple(arguments, __VA_ARGS__)) return NULL

#define DECLARE_FUNCTION(name) FUNCTION(name);
FUNCTIONS(DECLARE_FUNCTION)
