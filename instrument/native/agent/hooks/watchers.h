// Sees changes in classes written in Python, without wrapping their methods: a wrapper would be
// slow, and would show in tracebacks.
#pragma once
#include "state/threads.h"

/** Runs with the GIL, just before an attribute of `object` is set to `value`. */
typedef void (*Watcher)(Thread *thread, PyObject *object, PyObject *value);

/**
 * A descriptor that calls `watcher` when the attribute `name` is set, or with `on_read` when it is
 * read. `slot` is what the class had under that name, or NULL.
 */
PyObject *new_watcher(Watcher watcher, PyObject *name, PyObject *slot, bool on_read);

/** Names the one watcher before which a step is not revealed: see folds.h. */
void watch_in_folded_steps(Watcher watcher);
