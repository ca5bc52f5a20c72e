#include "control/lifecycle.h"

#include <stdatomic.h>
#include <unistd.h>

#include "base/id-cache.h"
#include "control/sampler.h"
#include "interpreter/objects.h"
#include "probes/gil.h"
#include "probes/greenlets.h"
#include "probes/handles.h"
#include "probes/pools.h"
#include "probes/system-calls.h"
#include "probes/thread-starts.h"
#include "probes/tls.h"
#include "probes/twisted.h"
#include "state/callbacks.h"
#include "state/folded-tasks.h"
#include "state/folds.h"
#include "state/holds.h"
#include "state/hub-callbacks.h"
#include "state/loop-tasks.h"
#include "state/requests.h"
#include "state/tasks.h"
#include "state/thread-io.h"

// glibc has only the first in its shared library, and other C libraries only the second.
extern int __register_atfork(void (*)(void), void (*)(void), void (*)(void), void *)
    __attribute__((weak));
extern int pthread_atfork(void (*)(void), void (*)(void), void (*)(void)) __attribute__((weak));

static void call_python(PyObject *function) {
  PyError error = set_error_aside();
  ask(function, NULL);
  restore_error(error);
}

static int restart_in_child(void *unused) {
  (void)unused;
  call_python(known.on_fork);
  return 0;
}

/** The child shares the parent's ring, and must not write one event into it. */
static void in_forked_child(void) {
  // A server that embeds Python, as uWSGI does, forks outside any Python code and may never tell
  // the interpreter. The child gets its own recording if it goes on to run Python.
  void *state = recording ? PyGILState_GetThisThreadState() : NULL;
  if (state && !top_frame(state)) Py_AddPendingCall(restart_in_child, NULL);
  recording = false;
  gil_holder = NULL;
  ring_abandon();
  abandon_sampler();
  forget_threads_after_fork();
  forget_gil_waiters();
}

/** Needs no GIL, so that a program that never lets go of it is freed of the hooks all the same. */
static void stop_observing(bool detached) {
  if (!atomic_exchange(&recording, false)) return;
  unwatch_gil();
  unwatch_thread_starts();
  each_thread(record_cpu, NULL);
  EMIT(EVENT_FINISH, .detail = detached);
}

static bool is_shutting_down, python_was_finalized;

static void after_python(void) {
  python_was_finalized = true;
  stop_observing(false);
  unwatch_system_calls();
  abandon_sampler();
  ring_close();
}

const char *prepare_process(void) {
  static bool is_called_back;
  if (python_was_finalized) return "Python was restarted within its process";
  if (!is_called_back) {
    int error = __register_atfork ? __register_atfork(NULL, NULL, in_forked_child, NULL)
                                  : pthread_atfork(NULL, NULL, in_forked_child);
    is_called_back = !error && Py_AtExit(after_python) == 0;
  }
  if (!is_called_back || !watch_threads()) return "it could not ask to be told of forks and exits";
  return find_gil() ? NULL : "the GIL of this Python is not built as expected";
}

static void on_recorder_gone(void) {
  stop_observing(true);
  // A thread that asks for the GIL now is never given it. The hooks do nothing from here on.
  if (is_shutting_down) return ring_close();
  int state = PyGILState_Ensure();
  call_python(known.on_stop);
  PyGILState_Release(state);
}

static void forget_everything(void) {
  forget_tasks();
  forget_unrecorded_waits();
  forget_handles();
  forget_jobs();
  forget_requests();
  forget_tls();
  forget_repeaters();
  forget_loop_tasks();
  forget_hub_callbacks();
  forget_timed_calls();
  forget_resources();
  forget_ids();
  forget_passing_names();
}

bool begin_recording(bool is_light) {
  limit_brief_holds(is_light);
  allow_folds(is_light);
  set_io_level(is_light);
  set_sampling_level(is_light);
  watch_system_calls();
  recording = true;
  return watch_gil(!is_light) && watch_thread_starts() && start_sampler(on_recorder_gone);
}

void end_recording(bool detached) {
  stop_observing(detached);
  remove_hooks();
  stop_sampler();
  unwatch_gil();
  unwatch_thread_starts();
  unwatch_system_calls();
  ring_close();
  forget_everything();
}

void record_through_shutdown(void) {
  // It may be on its way into Python, to end the recording.
  stop_sampler();
  is_shutting_down = true;
  Thread *thread = gil_holder_if_caller();
  if (!thread) return end_recording(false);
  leave_greenlets(thread);
  leave_other_threads();
  // Tasks that are still waiting stay so in the trace, though Python now throws them away.
  forget_tasks();
  forget_hub_callbacks();
  start_sampler(on_recorder_gone);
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

/** `os.execv`, which `os.execvp` tries in each folder on the path. */
PyObject *process_is_replaced(Call *call) {
  char text[PATH_BYTES];
  PyObject *given = argument(call, 0, NULL);
  bool is_bytes = given && given->type == &PyBytes_Type;
  char *path =
      is_bytes ? (char *)((PyBytes *)given)->bytes : copy_text(STEADY, given, text, sizeof text);
  if (access(path, X_OK) == 0) EMIT(EVENT_FINISH, .detail = false);
  return proceed(call);
}
