#include "state/awaits.h"

#include "interpreter/objects.h"
#include "state/library-timers.h"
#include "state/steps.h"
#include "state/task-io.h"
#include "state/waits.h"

typedef struct {
  Frame *frames[MAX_DEPTH];
  int count;
  /** The function of asyncio's that it waits in, and whether a library called that. */
  Entrance entrance;
  bool is_in_library;
} Chain;

static Id task_id(PyObject *object) {
  Task *task = object ? find_task(object) : NULL;
  return task ? task->id : 0;
}

/** Describes a wait for a future that is inside none of asyncio's primitives. */
static Event wait_for_future(Thread *thread, PyObject *future, double timeout) {
  if (future == thread->now.chained_future) return wait_for_actor(thread->now.chained_job, timeout);
  if (future == thread->now.step.timed.future) return sleep_on(thread, future);
  Id target = task_id(future);
  bool joins = target || &future->type->head == known.gathering_type || timeout >= 0;
  return joins ? wait_for_actor(target, timeout) : (Event){0};
}

/** The innermost frame of the user's, or else the outermost. */
static Frame *user_frame(const Chain *chain) {
  int at = 0;
  while (at < chain->count - 1 && origin_of(code_of(chain->frames[at])) != USER_CODE) at++;
  return chain->frames[at];
}

static Event wait_for_primitive(Task *task, Resource *resource, const Chain *chain, int reason,
                                double timeout) {
  task->may_be_handed = resource->kind == RESOURCE_KIND_SEMAPHORE && resource->visibility != HIDDEN;
  task->signalled = resource->kind != RESOURCE_KIND_LOCK && !task->may_be_handed;
  // Suspended frames do not lead to their callers, so the search for a name is given the right one.
  return wait_for_resource(resource->id ?: resource_id(resource, user_frame(chain)), reason,
                           timeout);
}

static Event describe_wait(Thread *thread, Task *task, Chain *chain, PyObject *future) {
  Entrance entrance = {0};
  double timeout = NO_TIME;
  int at = 0;
  for (Role role; at < chain->count && (role = role_of(chain->frames[at])).action; at++) {
    if (role.action == ROUTES) break;
    if (role.action != LIMITS) {
      // Taking a condition's lock, at first or after being notified, is a wait for that lock.
      bool for_lock =
          entrance.role.kind == RESOURCE_KIND_LOCK && role.kind == RESOURCE_KIND_CONDITION;
      if (!for_lock) entrance = (Entrance){role, chain->frames[at]};
      continue;
    }
    timeout = duration_of(variable(chain->frames[at], words.timeout));
    // Before 3.12, `wait_for` runs what it was given as a task of its own.
    if (at == 0 && layout.minor < 12) future = variable(chain->frames[at], words.fut) ?: future;
  }
  chain->entrance = entrance;
  chain->is_in_library = at < chain->count && origin_of(code_of(chain->frames[at])) != USER_CODE;
  if (entrance.role.action == SLEEPS) {
    return (Event){.kind = EVENT_SLEEP,
                   .value = duration_of(variable(entrance.frame, words.delay))};
  }
  if (!future) return (Event){0};
  if (entrance.role.action == READS) {
    return (Event){.kind = EVENT_IO, .words = {0, 0, function_name_id(code_of(entrance.frame))}};
  }
  if (entrance.role.action == JOINS_SEVERAL) {
    return wait_for_actor(
        0, timeout >= 0 ? timeout : duration_of(variable(entrance.frame, words.timeout)));
  }
  Resource *resource = resource_at(entrance);
  if (!resource) return wait_for_future(thread, future, timeout);
  return wait_for_primitive(task, resource, chain, entrance.role.reason, timeout);
}

/** Libraries wait for their sockets on a bare future, on a stream, or on an event. */
static bool may_be_io(const Event *wait, Role role, PyObject *future) {
  if (wait->kind == EVENT_WAIT) return role.kind == RESOURCE_KIND_EVENT;
  if (wait->kind != EVENT_JOIN) return wait->kind != EVENT_SLEEP;
  return !wait->words[2] && !role.action && &future->type->head != known.gathering_type;
}

/** Returns the `Between` for the end of the step. */
static WARM int record_wait(Thread *thread, PyObject *object, Task *task, Chain *chain) {
  PyObject *future = field(object, words._fut_waiter);
  task->signalled = task->may_be_handed = false;
  Event wait = describe_wait(thread, task, chain, future);
  thread->now.chained_future = NULL;
  task->suspended_at = stack_of_frames((Frame **)chain->frames, chain->count);
  task->wait_kind = wait.kind;
  task->awaited = wait.words[2];
  task->has_timeout = (wait.kind == EVENT_WAIT || wait.kind == EVENT_JOIN) && wait.value >= 0;
  if (thread->now.io.asked.serial) task->io.asked = thread->now.io.asked;
  task->io.has_peer = task->io.may_be_io = false;
  // With nothing to wait for, as in `sleep(0)`, it has only given others a turn.
  if (!future || task->woken) return BETWEEN_READY;
  // It is not known how much is left of a wait that began before the recording.
  if (!task->has_stepped && wait.kind != EVENT_IO) wait.value = NO_TIME;
  if (task->unrecorded_since) {
    // This ends the time in which nothing is known of the task. The wait must then be spelled out.
    wait.time = EMIT(EVENT_WAKE | INFERRED, .time = task->unrecorded_since, .words = {task->id});
    if (!wait.kind) wait = (Event){wait.time, task->wait_kind = EVENT_JOIN, .value = NO_TIME};
  }
  wait.words[0] = task->id;
  wait.words[1] = task->suspended_at;
  if (wait.kind) ring_write(&wait);
  task->io.may_be_io = may_be_io(&wait, chain->entrance.role, future);
  if (task->io.may_be_io) guess_peer(thread, task, chain->entrance, chain->is_in_library);
  return wait.kind ? BETWEEN_UNKNOWN : BETWEEN_BLOCKED;
}

void name_after_handler(Task *task, Function handler) {
  if (!handler.name || handler.name == task->handler || task->has_own_name) return;
  task->handler = handler.name;
  EMIT(EVENT_RENAME, .time = SAME_INSTANT, .words = {task->id, handler.name, handler.site});
}

static Function handler_in(const Chain *chain, Function otherwise) {
  for (int at = chain->count - 1; at >= 0; at--) {
    if (origin_of(code_of(chain->frames[at])) == USER_CODE) {
      return describe_code(code_of(chain->frames[at]));
    }
  }
  return otherwise;
}

static Chain *read_chain(Chain *chain, PyObject *task) {
  chain->count = awaiting_frames(field(task, words._coro), chain->frames, MAX_DEPTH);
  return chain;
}

WARM void suspend_task(Thread *thread, PyObject *object, Task *task, Step outer) {
  Chain chain;
  read_chain(&chain, object);
  if (thread->now.step.seeks_handler) {
    name_after_handler(task, handler_in(&chain, thread->now.step.handler));
  }
  if (!task->handler || chain.count != 1 || task->function.origin != PACKAGE_CODE) {
    int next = record_wait(thread, object, task, &chain);
    return end_step(thread, outer, next, task->suspended_at);
  }
  // One task serves a connection's requests in turn. It goes on as a new actor, so that each
  // request keeps the name of its own handler.
  end_step(thread, outer, BETWEEN_DONE, 0);
  recycle_actor(task->id);
  task->handler = 0;
  task->id = DEFINE(EVENT_TASK, .time = SAME_INSTANT, .detail = ACTOR_KIND_COROUTINE,
                    .words = {0, task->function.name, task->function.site});
  describe_old_await(thread, object, task);
}

void describe_old_await(Thread *thread, PyObject *object, Task *task) {
  Chain chain;
  read_chain(&chain, object);
  if (task->function.origin != USER_CODE) {
    name_after_handler(task, handler_in(&chain, (Function){0}));
  }
  if (record_wait(thread, object, task, &chain) != BETWEEN_BLOCKED || task->io.has_peer) return;
  EMIT(EVENT_JOIN, .time = SAME_INSTANT, .words = {task->id, task->suspended_at}, .value = NO_TIME);
}

COLD void record_wait_late(PyObject *object, Task *task) {
  static Thread nobody;
  Chain chain;
  record_wait(&nobody, object, task, read_chain(&chain, object));
  task->unrecorded_since = 0;
}

WARM void note_woken(Thread *thread, PyObject *object, Task *task) {
  bool cancelled = field(field(object, words._fut_waiter), words._state) == words.CANCELLED;
  if (task->wait_kind == EVENT_SLEEP && !cancelled) return;
  const Step *step = &thread->now.step;
  // A time-out is told by its waker and not by the clock, since uvloop's timers can fire early.
  bool by_timer = step->is_timeout || step->is_timer || step->gave_up_on == task->id;
  task->timed_out =
      cancelled ? by_timer : step->is_timeout && task->has_timeout && task->wait_kind == EVENT_JOIN;
  int outcome = task->timed_out ? OUTCOME_TIMED_OUT : cancelled ? OUTCOME_CANCELLED : OUTCOME_DONE;
  bool had_peer = task->io.has_peer;
  Id waker = note_answer(thread, task, cancelled);
  bool is_explained = task->wait_kind || had_peer || task->io.has_peer || waker != waker_of(thread);
  if (!cancelled && !is_explained && step->is_input) {
    EMIT(EVENT_IO, .time = SAME_INSTANT, .words = {task->id, task->suspended_at});
  }
  if (!cancelled && task->signalled) signal_waiters(thread, task->awaited);
  task->handed_over = !cancelled && task->may_be_handed && known.semaphores_hand_over == Py_True;
  EMIT(EVENT_WAKE, .detail = outcome, .words = {task->id, waker});
}
