#include "lifecycle.h"

#include <stdatomic.h>
#include <unistd.h>

#include "callbacks.h"
#include "gil.h"
#include "holds.h"
#include "id-cache.h"
#include "objects.h"
#include "pools.h"
#include "probes.h"
#include "sampler.h"
#include "tasks.h"
#include "thread-starts.h"

// glibc has only the first in its shared library, and other C libraries only the second.
extern int __register_atfork(void (*)(void), void (*)(void), void (*)(void), void *)
    __attribute__((weak));
extern int pthread_atfork(void (*)(void), void (*)(void), void (*)(void)) __attribute__((weak));

/** The child shares the parent's ring, and must not write one event into it. */
static void in_forked_child(void) {
  recording = false;
  gil_holder = NULL;
  ring_abandon();
  forget_sampler_after_fork();
  forget_threads_after_fork();
}

const char *prepare_process(void) {
  static bool watches_forks;
  if (!watches_forks) {
    watches_forks = __register_atfork ? __register_atfork(NULL, NULL, in_forked_child, NULL) == 0
                                      : pthread_atfork(NULL, NULL, in_forked_child) == 0;
  }
  if (!watches_forks || !watch_threads()) return "the C library refused to call it back";
  return find_gil() ? NULL : "the GIL of this Python is not built as expected";
}

/** Needs no GIL, so that a program that never lets go of it is freed of the hooks all the same. */
static void stop_observing(bool detached) {
  if (!atomic_exchange(&recording, false)) return;
  unwatch_gil();
  unwatch_thread_starts();
  each_thread(record_cpu, NULL);
 EMIT(EVENT_FINISH, .detail = detached);
}

static void call_python(PyObject *function) {
  PyError error = set_error_aside();
  ask(function, NULL);
  restore_error(error);
}

static void on_recorder_gone(void) {
  stop_observing(true);
  int state = PyGILState_Ensure();
  call_python(known.on_stop);
  PyGILState_Release(state);
}

static void forget_everything(void) {
  forget_tasks();
  forget_handles();
  forget_jobs();
  forget_resources();
  forget_ids();
}

bool begin_recording(bool is_light) {
  limit_brief_holds(is_light);
  recording = true;
  return watch_gil(!is_light) && watch_thread_starts() && start_sampler(on_recorder_gone);
}

void end_recording(bool detached) {
  stop_observing(detached);
  remove_hooks();
  stop_sampler();
  unwatch_gil();
  unwatch_thread_starts();
  ring_close();
  forget_everything();
}

/** Makes a call without the sampler's thread, of which Python would warn or the kernel complain. */
PyObject *process_needs_one_thread(Call *call) {
  stop_sampler();
  PyObject *result = proceed(call);
  if (still_recording(call)) start_sampler(on_recorder_gone);
  return result;
}

PyObject *process_forks(Call *call) {
  pid_t parent = getpid();
  PyObject *result = process_needs_one_thread(call);
  if (getpid() != parent) call_python(known.on_fork);
  return result;
}

/** `os._exit`, with which the children of multiprocessing end. */
PyObject *process_ends(Call *call) {
  PyObject *status = argument(call, 0, NULL);
  if (status && status->type == &PyLong_Type) {
    stop_observing(false);
    ring_close();
  }
  return proceed(call);
}

/** `exec`, with which the import system runs a module. Probes are added to a module as it loads. */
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
