// Describes what a task, callback or job runs.
#pragma once
#include "naming/stacks.h"

typedef struct {
  Id name;
  /** The line that defines it; 0 for native code. */
  Id site;
  Origin origin;
} Function;

Function describe_function(PyObject *callable);
Function describe_coroutine(PyObject *coroutine);
/** By its code alone, which lacks the class's name before 3.11. */
Function describe_code(PyObject *code);
Id function_name_id(PyObject *code);

/** The same for every closure and bound method of one function. */
uint64_t function_hash(PyObject *callable);

/** Writes a function's name as people know it: `Fetcher.poll`, without any `main.<locals>.`. */
char *function_name(PyObject *callable, char *name, size_t bytes);
