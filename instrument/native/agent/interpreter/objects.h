// Looks at Python objects without running Python code, which could raise or let go of the GIL.
#pragma once
#include "interpreter/layout.h"

// clang-format off
#define WORDS(X) \
  X(task) X(seconds) X(co_name) X(_cancel_status) X(_scope) X(_deadline) X(_shield) X(_parent) \
  X(_runner) X(clock) X(offset) X(_parent_nursery) X(threadCallQueue) X(protocol) X(called) \
  X(paused) X(gen) X(_run) X(run) X(parent) X(exception) X(value) X(gr_frame) X(counter) \
  X(f) X(_args) X(duration) X(lock) \
  X(CANCELLED) X(PENDING) X(__name__) X(__qualname__) X(_cancelled) X(_coro) \
  X(_daemonic) X(_exception) X(_fut_waiter) X(_ident) X(_lock) \
  X(_log_traceback) X(_max_workers) X(_name) X(_state) X(_target) X(_when) X(ag_await) X(block) \
  X(blocking) X(callback) X(coro) X(cr_await) X(delay) X(destination) X(eager_start) X(fn) X(func) \
  X(fut) X(future) X(gi_yieldfrom) X(name) X(self) X(source) X(timeout) X(waiter) X(args) \
  X(_callback) X(_value) X(FINISHED) \
  X(_transport) X(_sock_fd) X(_fileno) X(pid) X(process_obj) X(endtime) X(loop) X(socket) \
  X(get_extra_info) X(fileno) \
  X(p2cwrite) X(c2pread) X(errread) X(__wrapped__) X(app) X(rule) X(view_functions) X(endpoint) \
  X(route) X(_route) X(_resource) X(_formatter) X(_path) X(_prefix) X(_handler) X(scope) \
  X(root_path) X(path) \
  X(_inqueue) X(_pool) X(_processes) X(_number_left) X(length) X(_success) X(_job) X(INIT) \
  X(TERMINATE) X(kind) X(maxvalue) X(owner) X(wakeup) \
  X(_wlock) X(_semlock) X(_result_queue) X(_queue_count) X(_outqueue) X(work_id) X(job) \
  X(i)
// clang-format on

/** Interned strings, so that they compare by address. */
#define DECLARE_WORD(word) PyObject *word;
extern struct Words { WORDS(DECLARE_WORD) } words;

void intern_words(void);

// clang-format off
#define KNOWN(X) \
  X(greenlet_type) X(greenlet_is_dead) X(hub_type) X(follow_greenlets) X(unfollow_greenlets) \
  X(gevent_semaphore_type) X(gevent_queue_type) X(deferred_type) X(return_value_type) \
  X(looping_call_type) X(periodic_callback_type) X(tornado_forwarder) \
  X(on_import) X(on_fork) X(on_stop) X(simple_queue_empty) X(lock_type) X(get_running_loop) \
  X(task_type) X(python_step) X(python_wakeup) X(task_get_name) X(step_type) X(wakeup) X(gathering_type) X(semaphores_hand_over)
// clang-format on

/** What the agent's Python half has handed over; NULL until the module concerned is imported. */
extern struct Known { KNOWN(DECLARE_WORD) } known;

static inline bool is_instance(PyObject *object, PyObject *type) {
  return object && type && PyType_IsSubtype(object->type, (PyType *)type);
}

/** Calls a C function with one argument or none. The result must outlive it, as True and None do.
 */
PyObject *ask(PyObject *function, PyObject *argument);

/** An attribute that `object` stores, borrowed. NULL if it is missing or None, or `object` is. */
PyObject *field(PyObject *object, PyObject *name);

/** The value of a plain int, float or bool; NaN for anything else. */
double number_of(PyObject *object);

/** Seconds as nanoseconds, or `NO_TIME` for what is no number or is negative. */
double duration_of(PyObject *seconds);

/** A type's name without its module. */
const char *type_name(const PyType *type);

/** What a bound method or a `functools.partial` ends up calling. */
PyObject *function_behind(PyObject *callable);

static inline PyObject *new_reference(PyObject *object) {
  Py_IncRef(object);
  return object;
}

/** `Py_DecRef` without the call, where it can. An object that lives for ever has a negative count.
 */
static inline void drop_reference(PyObject *object) {
  if (object->references == 1) return Py_DecRef(object);
  if ((int32_t)object->references > 0) object->references--;
}

/** Sets aside the exception under way, if any, so that the interpreter can be called. */
static inline PyError set_error_aside(void) {
  PyError error;
  PyErr_Fetch(&error.type, &error.value, &error.traceback);
  return error;
}

static inline void restore_error(PyError error) {
  if (error.type) PyErr_Restore(error.type, error.value, error.traceback);
}
