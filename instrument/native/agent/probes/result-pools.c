#include "probes/result-pools.h"

#include <string.h>

#include "base/address-map.h"
#include "interpreter/objects.h"
#include "probes/probes.h"
#include "state/remote-jobs.h"

/** A call that gave work to a `ThreadPool`. The jobs of a `map` are defined only as they start. */
typedef struct {
  const PyObject *pool_object;
  Function function;
  Id pool, parent, stack;
  /** The job of an `apply`, while it is queued. */
  Id job;
  uint32_t actors_recycled;
  double time;
} Submission;

/** By number. Those of `imap` stay until their pool is terminated. */
static AddressMap submissions;

static const void *key_of(PyObject *number) {
  return number_of(number) >= 0 ? (void *)(uintptr_t)(number_of(number) + 1) : NULL;
}

static bool is_named(const PyObject *object, const char *type) {
  return strcmp(object->type->name, type) == 0;
}

/** Only a `ThreadPool` has its workers' queue in this process. */
static PyObject *thread_queue_of(PyObject *pool) {
  PyObject *queue = field(pool, words._inqueue);
  return queue && is_named(queue, "_queue.SimpleQueue") ? queue : NULL;
}

/** What is being submitted is a variable of the pool's method that is making the result. */
static PyObject *submitted_function(Frame *frame) {
  for (int depth = 0; frame && depth < 3; depth++, frame = caller_of(frame)) {
    if (variable(frame, words.func)) return variable(frame, words.func);
  }
  return NULL;
}

static void submit_to_processes(Thread *thread, PyObject *result, PyObject *number,
                                uint32_t parts) {
  PyObject *pool = field(result, words._pool), *function = submitted_function(frame_of(thread));
  if (!pool || !function || thread_queue_of(pool)) return;
  submit_remote_job(thread, (RemoteWork){result, function, pool, words._processes,
                                         field(pool, words._outqueue), number, parts});
}

/** `_job`, the number. */
void result_numbered(Thread *thread, PyObject *result, PyObject *number) {
  PyObject *pool = field(result, words._pool), *queue = thread_queue_of(pool);
  PyObject *function = submitted_function(frame_of(thread));
  bool is_single = is_named(result, "ApplyResult");
  Resource *awaited = renew_resource(result, RESOURCE_KIND_FUTURE);
  if (!queue) return is_single ? submit_to_processes(thread, result, number, 1) : (void)0;
  Submission *made =
      function && key_of(number) ? map_allocate(&submissions, key_of(number), sizeof *made) : NULL;
  if (!made) return;
  Id id = pool_id(pool, words._processes, frame_of(thread));
  *made = (Submission){pool, describe_function(function), id,   waker_of(thread), stack_of(thread),
                       0,    actors_recycled(),           now()};
  if (is_single) awaited->actor = made->job = queue_job(thread, made->function, id);
  // From now on, an idle worker is said to wait for work from the pool.
  Resource *inner = resource_for(queue, RESOURCE_KIND_QUEUE);
  inner->visibility = HIDDEN;
  inner->id = id;
}

/** `_number_left` of a `map`: first its number of parts, then one less as each comes back. */
void result_counts_down(Thread *thread, PyObject *result, PyObject *left) {
  Frame *frame = frame_of(thread);
  double parts = number_of(left);
  if (!frame) return;
  if (parts >= 1 && variable(frame, words.length)) {
    return submit_to_processes(thread, result, field(result, words._job),
                               parts < UINT32_MAX ? parts : UINT32_MAX);
  }
  bool has_failed = field(result, words._success) == Py_False;
  end_remote_part(result, number_of(variable(frame, words.i)),
                  has_failed ? OUTCOME_FAILED : OUTCOME_DONE, 0);
  if (parts == 0) map_free(&submissions, key_of(field(result, words._job)) ?: result);
}

/** `_success`, which an `apply` sets once, when it is over. */
void result_arrives(Thread *thread, PyObject *result, PyObject *success) {
  (void)thread;
  if (!is_named(result, "ApplyResult")) return;
  end_remote_part(result, 0, success == Py_False ? OUTCOME_FAILED : OUTCOME_DONE, 0);
  map_free(&submissions, key_of(field(result, words._job)) ?: result);
}

/** `_state` of the pool. */
void pool_changes(Thread *thread, PyObject *pool, PyObject *state) {
  if (state == words.INIT) note_made_by_caller(thread, pool, RESOURCE_KIND_POOL);
  if (state != words.TERMINATE) return;
  cancel_remote_jobs(pool);
  for (size_t at = 0; at < submissions.capacity;) {
    Submission *submission = submissions.entries[at].value;
    if (!submission || submission->pool_object != pool) {
      at++;
      continue;
    }
    if (submission->job) cancel_job(submission->job);
    // Another entry may move into its place.
    map_free(&submissions, submissions.entries[at].key);
  }
}

static PyObject *part_of(PyObject *tuple, int index) {
  bool fits = tuple && tuple->type == &PyTuple_Type && ((PyTuple *)tuple)->size > index;
  return fits ? items_of((PyTuple *)tuple)[index] : NULL;
}

static Id define_part(const Submission *from) {
  Id parent = actors_recycled() - from->actors_recycled < RECYCLING_DELAY ? from->parent : 0;
  Id job = DEFINE(EVENT_TASK, .time = from->time, .detail = ACTOR_KIND_JOB,
                  .words = {0, from->function.name, from->stack}, .more = {parent});
  EMIT(EVENT_WAIT, .time = from->time, .words = {job, from->stack, from->pool}, .value = NO_TIME);
  return job;
}

void begin_numbered_job(Thread *thread, PyObject *item) {
  const void *key = key_of(part_of(item, 0));
  Submission *submission = key ? map_get(&submissions, key) : NULL;
  if (!submission) return;
  begin_job(thread,
            (Job){.id = submission->job ?: define_part(submission), .pool = submission->pool});
  submission->job = 0;
}

void note_numbered_result(Thread *thread, PyObject *item) {
  PyObject *outcome = part_of(item, 2), *error = part_of(outcome, 1);
  if (error && part_of(outcome, 0) == Py_False)
    thread->now.job.error = text_id(type_name(error->type));
}

void forget_submissions(void) { map_free_all(&submissions); }
