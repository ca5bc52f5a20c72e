#include "probes/pools.h"

#include "base/address-map.h"
#include "hooks/waiting-calls.h"
#include "interpreter/objects.h"
#include "probes/probes.h"
#include "state/steps.h"

/** By future, while they are queued. */
static AddressMap jobs;

PyObject *simple_queue_made(Call *call) {
  PyObject *queue = proceed(call);
  if (queue && still_recording(call)) note_made(call->thread, queue, RESOURCE_KIND_QUEUE);
  return queue;
}

/** The pool of a `submit` or of a worker, which has only a weak reference to it. */
static Id pool_id(Resource *queue, Frame *frame) {
  PyObject *executor = variable(frame, words.self) ?: variable_at(frame, 0);
  if (executor && executor->type == &_PyWeakref_RefType) executor = ((PyBox *)executor)->content;
  if (!executor || executor == Py_None) return queue->id;
  Resource *pool = resource_for(executor, RESOURCE_KIND_POOL);
  if (!pool->id) {
    double workers = number_of(field(executor, words._max_workers));
    pool->capacity = workers >= 1 && workers < UINT32_MAX ? workers : 0;
  }
  queue->visibility = HIDDEN;
  return queue->id = resource_id(pool, frame);
}

/** From 3.14 on, the function and its arguments are one tuple. */
static PyObject *function_of_job(PyObject *item) {
  if (layout.minor < 14) return field(item, words.fn);
  PyTuple *call = (PyTuple *)field(item, words.task);
  return call && call->head.type == &PyTuple_Type && call->size ? items_of(call)[0] : NULL;
}

static Job define_job(Thread *thread, PyObject *item, Id pool) {
  PyObject *future = field(item, words.future), *function = future ? function_of_job(item) : NULL;
  if (!function) return (Job){0};
  Id id = define_task(thread, ACTOR_KIND_JOB, describe_function(function), 0);
  resource_for(future, RESOURCE_KIND_FUTURE)->actor = id;
  return (Job){.id = id, .pool = pool, .future = future};
}

static void submit(Thread *thread, Resource *queue, PyObject *item) {
  Job job = define_job(thread, item, pool_id(queue, frame_of(thread)));
  Job *queued = job.id ? map_allocate(&jobs, job.future, sizeof job) : NULL;
  if (!queued) return;
  *queued = job;
  EMIT(EVENT_WAIT, .time = SAME_INSTANT, .words = {job.id, stack_of(thread), job.pool},
       .value = NO_TIME);
}

PyObject *simple_queue_put(Call *call) {
  Thread *thread = call->thread;
  Resource *queue = resource_for(call->self, RESOURCE_KIND_QUEUE);
  if (role_of(frame_of(thread)).action == SUBMITS) submit(thread, queue, argument(call, 0, NULL));
  queue->handed_over = true;
  if (queue->waiters) EMIT(EVENT_SIGNAL, .words = {actor_of(thread), queue->id, stack_of(thread)});
  return proceed(call);
}

static void begin_job(Thread *thread, Resource *queue, PyObject *item) {
  PyObject *future = item == Py_None ? NULL : field(item, words.future);
  if (!future || field(future, words._state) != words.PENDING) return;
  Job *queued = map_get(&jobs, future);
  Job job = queued ? *queued : define_job(thread, item, pool_id(queue, frame_of(thread)));
  map_free(&jobs, future);
  if (!job.id) return;
  if (thread->now.pool != job.pool) EMIT(EVENT_SERVE, .words = {thread->now.id, job.pool});
  thread->now.pool = job.pool;
  thread->now.job = job;
  begin_step(thread, (Step){.actor = job.id}, 0, NO_TIME);
}

/** The job lasts until its worker comes back, so that its future's callbacks are part of it. */
static void finish_job(Thread *thread) {
  Job job = thread->now.job;
  thread->now.job = (Job){0};
  if (job.error) EMIT(EVENT_END, .detail = OUTCOME_FAILED, .words = {job.id, job.error});
  end_step(thread, (Step){0}, BETWEEN_DONE, 0);
  recycle_actor(job.id);
}

Event wait_for_item(Resource *queue, Frame *frame, double timeout) {
  Id id = role_of(frame).action == WORKS ? pool_id(queue, frame) : resource_id(queue, frame);
  return wait_for_resource(id, WAIT_REASON_WORK, timeout);
}

static PyObject *take(Call *call, bool may_wait) {
  Thread *thread = call->thread;
  Frame *frame = frame_of(thread);
  bool is_worker = role_of(frame).action == WORKS;
  if (is_worker && thread->now.job.id) finish_job(thread);
  PyObject *item;
  if (may_wait && ask(known.simple_queue_empty, call->self) == Py_True) {
    Resource *queue = resource_for(call->self, RESOURCE_KIND_QUEUE);
    Event wait = wait_for_item(queue, frame, duration_of(argument(call, 1, words.timeout)));
    item = wait_among_waiters(call, queue, wait);
  } else {
    item = proceed(call);
  }
  if (is_worker && item && still_recording(call)) {
    begin_job(thread, resource_for(call->self, RESOURCE_KIND_QUEUE), item);
  }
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
  if (state == words.FINISHED && thread->now.job.future == future) {
    PyObject *error = field(future, words._exception);
    if (error) thread->now.job.error = text_id(type_name(error->type));
  }
  Job *queued = state == words.CANCELLED ? map_get(&jobs, future) : NULL;
  if (!queued) return;
  EMIT(EVENT_END, .detail = OUTCOME_CANCELLED, .words = {queued->id});
  recycle_actor(queued->id);
  map_free(&jobs, future);
}

void forget_jobs(void) { map_free_all(&jobs); }
