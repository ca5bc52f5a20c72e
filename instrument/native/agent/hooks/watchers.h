// Sees changes in classes written in Python, without wrapping their methods: a wrapper would be
// slow, and would show in tracebacks.
#pragma once
#include "state/threads.h"

/** Runs with the GIL, just before an attribute of `object` is set to `value`. */
typedef void (*Watcher)(Thread *thread, PyObject *object, PyObject *value);

/**
 * A descriptor that calls `watcher` when the attribute `name` is set. `slot` is the descriptor that
 * it stands in for, or None for an attribute kept in the instance's dictionary.
 */
PyObject *new_watcher(Watcher watcher, PyObject *name, PyObject *slot);
