#include "state/remote-jobs.h"

#include "base/address-map.h"
#include "interpreter/objects.h"
#include "state/shared-locks.h"
#include "state/thread-io.h"

typedef struct RemoteJob {
  /** The pool's jobs are a ring in the order of their submission, with the pool's own node in it.
   */
  struct RemoteJob *next, *previous;
  const PyObject *result;
  struct RemotePool *pool;
  Id id, stack, channel;
  uint32_t number;
  uint32_t queued, running;
  bool has_started;
} RemoteJob;

typedef struct RemotePool {
  RemoteJob jobs;
  const PyObject *object;
  Id id;
  uint32_t free_workers;
} RemotePool;

/** By result, and by the pool's object while it has jobs. */
static AddressMap jobs, pools;

static void start_part(RemoteJob *job, Id waker) {
  static const Peer WORKER = {PEER_KIND_WORKER, 0, "process"};
  job->queued--, job->running++, job->pool->free_workers--;
  if (!job->has_started) EMIT(EVENT_WAKE, .words = {job->id, waker});
  EMIT(EVENT_ACQUIRE | INFERRED, .words = {job->id, job->pool->id, job->stack});
  if (job->has_started) return;
  job->has_started = true;
  EMIT(EVENT_IO | INFERRED, .time = SAME_INSTANT, .words = {job->id, job->stack});
  emit_peer(job->id, &WORKER, 0, false);
}

static void start_parts(RemotePool *pool, Id waker) {
  for (RemoteJob *job = pool->jobs.next; job != &pool->jobs && pool->free_workers;
       job = job->next) {
    while (job->queued && pool->free_workers) start_part(job, waker);
  }
}

static RemotePool *pool_for(PyObject *object, Id id) {
  RemotePool *pool = map_get(&pools, object);
  if (pool || !(pool = map_allocate(&pools, object, sizeof *pool))) return pool;
  uint32_t workers = resource_for(object, RESOURCE_KIND_POOL)->capacity;
  *pool = (RemotePool){{.next = &pool->jobs, .previous = &pool->jobs}, object, id, workers ?: 1};
  return pool;
}

void submit_remote_job(Thread *thread, RemoteWork work) {
  // An earlier result at this address was thrown away before its job came back.
  end_remote_part(work.result, 0, OUTCOME_CANCELLED, 0);
  Id resource = pool_id(work.pool, work.size, frame_of(thread));
  RemotePool *pool = pool_for(work.pool, resource);
  RemoteJob *job = pool ? map_allocate(&jobs, work.result, sizeof *job) : NULL;
  if (!job) return;
  double number = number_of(work.number);
  *job = (RemoteJob){.next = &pool->jobs,
                     .previous = pool->jobs.previous,
                     .result = work.result,
                     .pool = pool,
                     .id = queue_job(thread, describe_function(work.function), resource),
                     .stack = stack_of(thread),
                     .channel = number >= 0 ? name_of_shared_queue(work.answers) : 0,
                     .number = number >= 0 ? (uint64_t)number : 0,
                     .queued = work.parts};
  pool->jobs.previous = pool->jobs.previous->next = job;
  resource_for(work.result, RESOURCE_KIND_FUTURE)->actor = job->id;
  start_parts(pool, 0);
}

static void release_worker(RemoteJob *job) {
  job->running--, job->pool->free_workers++;
  EMIT(EVENT_RELEASE | INFERRED, .words = {job->id, job->pool->id});
}

static void end_job(RemoteJob *job, int outcome, Id error) {
  while (job->running) release_worker(job);
  if (outcome != OUTCOME_CANCELLED) EMIT(EVENT_WAKE, .words = {job->id});
  EMIT(EVENT_END, .time = SAME_INSTANT, .detail = outcome, .words = {job->id, error});
  recycle_actor(job->id);
  job->previous->next = job->next;
  job->next->previous = job->previous;
  map_free(&jobs, job->result);
}

void end_remote_part(const PyObject *result, double part, int outcome, Id error) {
  RemoteJob *job = map_get(&jobs, result);
  if (!job) return;
  RemotePool *pool = job->pool;
  Id id = job->id;
  if (job->channel && outcome != OUTCOME_CANCELLED) {
    EMIT(EVENT_RECEIVE, .words = {id, job->channel, answer_number(job->number, part)});
  }
  // A part can overtake the one that was taken to be running in its place.
  job->running ? release_worker(job) : (void)job->queued--;
  if (outcome == OUTCOME_CANCELLED || !(job->queued + job->running)) end_job(job, outcome, error);
  start_parts(pool, id);
  if (pool->jobs.next == &pool->jobs) map_free(&pools, pool->object);
}

void cancel_remote_jobs(const PyObject *object) {
  RemotePool *pool = map_get(&pools, object);
  while (pool && pool->jobs.next != &pool->jobs) end_job(pool->jobs.next, OUTCOME_CANCELLED, 0);
  map_free(&pools, object);
}

void forget_remote_jobs(void) {
  map_free_all(&jobs);
  map_free_all(&pools);
}
