#include "probes/pools.h"

#include "base/address-map.h"
#include "hooks/waiting-calls.h"
#include "interpreter/objects.h"
#include "probes/probes.h"
#include "probes/result-pools.h"
#include "state/remote-jobs.h"
#include "state/steps.h"

/** By future, while they are queued. */
static AddressMap jobs;

PyObject *simple_queue_made(Call *call) {
  PyObject *queue = proceed(call);
  if (queue && still_recording(call)) note_made(call->thread, queue, RESOURCE_KIND_QUEUE);
  return queue;
}

/** The pool of a `submit` or of a worker, which has only a weak reference to it. */
static Id executor_id(Resource *queue, Frame *frame) {
  PyObject *executor = variable(frame, words.self) ?: variable_at(frame, 0);
  if (executor && executor->type == &_PyWeakref_RefType) executor = ((PyBox *)executor)->content;
  if (!executor || executor == Py_None) return queue->id;
  queue->visibility = HIDDEN;
  return queue->id = pool_id(executor, words._max_workers, frame);
}

/** From 3.14 on, the function and its arguments are one tuple. */
static PyObject *function_of_job(PyObject *item) {
  if (layout.minor < 14) return field(item, words.fn);
  PyTuple *call = (PyTuple *)field(item, words.task);
  return call && call->head.type == &PyTuple_Type && call->size ? items_of(call)[0] : NULL;
}

/** `is_queued` is false for a job that was submitted before the recording, and is starting now. */
static Job define_job(Thread *thread, PyObject *item, Id pool, bool is_queued) {
  PyObject *future = field(item, words.future), *callable = future ? function_of_job(item) : NULL;
  if (!callable) return (Job){0};
  Function function = describe_function(callable);
  Id id = is_queued ? queue_job(thread, function, pool)
                    : define_task(thread, ACTOR_KIND_JOB, function, 0);
  resource_for(future, RESOURCE_KIND_FUTURE)->actor = id;
  return (Job){.id = id, .pool = pool, .future = future};
}

static void submit(Thread *thread, Resource *queue, PyObject *item) {
  Job job = define_job(thread, item, executor_id(queue, frame_of(thread)), true);
  Job *queued = job.id ? map_allocate(&jobs, job.future, sizeof job) : NULL;
  if (queued) *queued = job;
}

/** `ProcessPoolExecutor.submit` is filling in a work item. */
void work_is_sent(Thread *thread, PyObject *item, PyObject *function) {
  Frame *frame = frame_of(thread), *caller = frame ? caller_of(frame) : NULL;
  PyObject *future = field(item, words.future);
  if (!future || role_of(caller).action != SUBMITS) return;
  PyObject *pool = variable(caller, words.self);
  submit_remote_job(
      thread, (RemoteWork){future, function, pool, words._max_workers,
                           field(pool, words._result_queue), field(pool, words._queue_count), 1});
}

PyObject *simple_queue_put(Call *call) {
  Thread *thread = call->thread;
  Resource *queue = resource_for(call->self, RESOURCE_KIND_QUEUE);
  Action action = role_of(frame_of(thread)).action;
  if (action == SUBMITS) submit(thread, queue, argument(call, 0, NULL));
  if (action == WORKS_ON_TUPLES) note_numbered_result(thread, argument(call, 0, NULL));
  queue->handed_over = true;
  if (queue->waiters) EMIT(EVENT_SIGNAL, .words = {actor_of(thread), queue->id, stack_of(thread)});
  return proceed(call);
}

static void begin_work_item(Thread *thread, Resource *queue, PyObject *item) {
  PyObject *future = item == Py_None ? NULL : field(item, words.future);
  if (!future || field(future, words._state) != words.PENDING) return;
  Job *queued = map_get(&jobs, future);
  Job job =
      queued ? *queued : define_job(thread, item, executor_id(queue, frame_of(thread)), false);
  map_free(&jobs, future);
  begin_job(thread, job);
}

Event wait_for_item(Resource *queue, Frame *frame, double timeout) {
  Id id = role_of(frame).action == WORKS ? executor_id(queue, frame) : resource_id(queue, frame);
  return wait_for_resource(id, WAIT_REASON_WORK, timeout);
}

static PyObject *take(Call *call, bool may_wait) {
  Thread *thread = call->thread;
  Frame *frame = frame_of(thread);
  Action action = role_of(frame).action;
  if (action == WORKS || action == WORKS_ON_TUPLES) finish_job(thread);
  PyObject *item;
  if (may_wait && ask(known.simple_queue_empty, call->self) == Py_True) {
    Resource *queue = resource_for(call->self, RESOURCE_KIND_QUEUE);
    Event wait = wait_for_item(queue, frame, duration_of(argument(call, 1, words.timeout)));
    item = wait_among_waiters(call, queue, wait);
  } else {
    item = proceed(call);
  }
  if (!item || !still_recording(call)) return item;
  if (action == WORKS) begin_work_item(thread, resource_for(call->self, RESOURCE_KIND_QUEUE), item);
  if (action == WORKS_ON_TUPLES) begin_numbered_job(thread, item);
  return item;
}

PyObject *simple_queue_get(Call *call) {
  return take(call, number_of(argument(call, 0, words.block)) != 0);
}

PyObject *simple_queue_poll(Call *call) { return take(call, false); }

void note_chained_future(Thread *thread) {
  Frame *frame = frame_of(thread);
  while (has_resource(role_of(frame))) frame = caller_of(frame);
  if (role_of(frame).action != CHAINS) return;
  Resource *source = find_resource(variable(frame, words.source));
  if (!source || source->kind != RESOURCE_KIND_FUTURE || !source->actor) return;
  thread->now.chained_future = variable(frame, words.destination);
  thread->now.chained_job = source->actor;
}

void future_changes(Thread *thread, PyObject *future, PyObject *state) {
  if (state == words.FINISHED) {
    PyObject *error = field(future, words._exception);
    Id name = error ? text_id(type_name(error->type)) : 0;
    if (thread->now.job.future == future) thread->now.job.error = name;
    end_remote_part(future, 0, error ? OUTCOME_FAILED : OUTCOME_DONE, name);
  }
  if (state != words.CANCELLED) return;
  end_remote_part(future, 0, OUTCOME_CANCELLED, 0);
  Job *queued = map_get(&jobs, future);
  if (queued) cancel_job(queued->id);
  map_free(&jobs, future);
}

void forget_jobs(void) {
  map_free_all(&jobs);
  forget_remote_jobs();
  forget_submissions();
}
