#include "state/jobs.h"

#include "interpreter/objects.h"
#include "state/steps.h"

Id pool_id(PyObject *object, PyObject *size, Frame *frame) {
  Resource *pool = resource_for(object, RESOURCE_KIND_POOL);
  if (!pool->id) {
    double workers = number_of(field(object, size));
    pool->capacity = workers >= 1 && workers < UINT32_MAX ? workers : 0;
  }
  return resource_id(pool, frame);
}

Id queue_job(Thread *thread, Function function, Id pool) {
  Id job = define_task(thread, ACTOR_KIND_JOB, function, 0);
  if (!job) return 0;
  EMIT(EVENT_WAIT, .time = SAME_INSTANT, .words = {job, stack_of(thread), pool}, .value = NO_TIME);
  return job;
}

void cancel_job(Id job) {
  EMIT(EVENT_END, .detail = OUTCOME_CANCELLED, .words = {job});
  recycle_actor(job);
}

void begin_job(Thread *thread, Job job) {
  if (!job.id) return;
  if (thread->now.pool != job.pool) EMIT(EVENT_SERVE, .words = {thread->now.id, job.pool});
  thread->now.pool = job.pool;
  thread->now.job = job;
  begin_step(thread, (Step){.actor = job.id}, 0, NO_TIME);
}

void finish_job(Thread *thread) {
  Job job = thread->now.job;
  if (!job.id) return;
  thread->now.job = (Job){0};
  if (job.error) EMIT(EVENT_END, .detail = OUTCOME_FAILED, .words = {job.id, job.error});
  end_step(thread, (Step){0}, BETWEEN_DONE, 0);
  recycle_actor(job.id);
}
