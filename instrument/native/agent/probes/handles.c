#include "probes/handles.h"

#include "base/address-map.h"
#include "interpreter/objects.h"
#include "naming/roles.h"
#include "probes/probes.h"
#include "probes/task-probes.h"
#include "probes/trio.h"
#include "probes/twisted.h"
#include "state/callbacks.h"
#include "state/folded-tasks.h"
#include "state/folds.h"
#include "state/library-timers.h"
#include "state/mistakes.h"
#include "state/steps.h"
#include "state/task-steps.h"

// Handles that are dropped without running stay here until their address is used again.
enum { MAX_HANDLES = 100000 };
static AddressMap schedules HOT_DATA;

static void remember(PyObject *handle, const Schedule *schedule) {
  if (schedules.count > MAX_HANDLES) forget_handles();
  Schedule *stored = map_allocate(&schedules, handle, sizeof *stored);
  if (stored) *stored = *schedule;
}

HOT void handle_made(Thread *thread, PyObject *handle, PyObject *value) {
  Frame *frame = frame_of(thread);
  PyObject *callback = frame && value == Py_None ? variable(frame, words.callback) : NULL;
  Schedule schedule;
  if (!callback) return;
  Frame *scheduler = caller_of(frame);
  if (role_of(scheduler).action != SCHEDULES) return map_free(&schedules, handle);
  PyObject *loop = variable(frame, words.loop);
  if (loop != thread->now.loop_object && role_of(caller_of(scheduler)).action != WAKES_LOOP) {
    report_if_wrong_thread(thread, loop);
  }
  if (schedule_soon(thread, callback, &schedule)) remember(handle, &schedule);
}

/** `_scheduled` is set when a timer enters the loop's heap, and cleared when it leaves. */
void timer_changes(Thread *thread, PyObject *handle, PyObject *scheduled) {
  if (scheduled != Py_True) {
    Schedule *schedule = map_get(&schedules, handle);
    if (!schedule || field(handle, words._cancelled) != Py_True) return;
    cancel_schedule(schedule);
    return map_free(&schedules, handle);
  }
  PyObject *callback = field(handle, words._callback);
  Frame *frame = frame_of(thread), *caller = frame ? caller_of(frame) : NULL;
  if (!callback || !frame) return;
  check_loop_thread(thread, variable(frame, words.self));
  if (known.tornado_forwarder) callback = forwarded_with(callback, field(handle, words._args));
  bool is_relative = role_of(caller).action == SCHEDULES;
  double delay = is_relative ? duration_of(variable(caller, words.delay))
                             : number_of(field(handle, words._when)) * 1e9 - now();
  Schedule schedule;
  schedule_later(thread, callback, delay, &schedule);
  remember(handle, &schedule);
}

/** Whether a library's worker thread, such as AnyIO's, is calling a function of the user's. */
static COLD bool is_outsourced(Frame *caller, PyObject *callback) {
  PyObject *function = function_behind(callback);
  return caller && function->type == &PyFunction_Type &&
         origin_of(code_of(caller)) == PACKAGE_CODE &&
         origin_of(AT(PyObject *, function, layout.function_code)) == USER_CODE;
}

/** The step of a task that is written in C has a probe of its own. */
static bool runs_native_task(Call *call) {
  PyObject *callback = argument(call, 0, NULL);
  return !callback || (callback->type != &PyMethod_Type && task_stepped_by(callback));
}

DEFINE_GATE(context_runs, runs_native_task, enter_unrevealed)

HOT PyObject *context_runs(Call *call) {
  Thread *thread = call->thread;
  PyObject *callback = argument(call, 0, NULL);
  PyObject *task = task_stepped_by(callback);
  if (task) return run_task_step(call, task);
  Frame *frame = frame_of(thread);
  Action action = role_of(frame).action;
  if (action) reveal_step(thread);
  if (action == DRIVES_TRIO) return run_trio_step(call, frame);
  if (action == DRIVES_TWISTED) return run_twisted_step(call, frame);
  // A loop may itself run inside the job of a pool.
  if (thread->now.step.actor != thread->now.job.id) return proceed(call);
  if (known.tornado_forwarder) callback = forwarded_by(callback, argument(call, 1, NULL));
  if (!runs_loop(thread) && (thread->now.step.actor || !is_outsourced(frame, callback))) {
    return proceed(call);
  }

  PyObject *handle = frame && variable_count(frame) ? variable_at(frame, 0) : NULL;
  Step outer = begin_callback(thread, callback, handle ? map_get(&schedules, handle) : NULL);
  if (handle) map_free(&schedules, handle);
  PyObject *result = proceed(call);
  if (still_recording(call)) end_callback(thread, outer);
  return result;
}

void forget_handles(void) { map_free_all(&schedules); }

PyObject *loop_set(Call *call) {
  PyObject *loop = argument(call, 0, NULL);
  if (loop == Py_None) record_waits_before(now());
  if (loop) serve_loop(call->thread, loop != Py_None);
  call->thread->now.loop_object = loop;
  return proceed(call);
}
