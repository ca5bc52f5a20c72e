#include "state/threads.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "naming/texts.h"

Thread *_Atomic gil_holder HOT_DATA;
void *main_interpreter HOT_DATA;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static Thread threads = {.next = &threads, .previous = &threads};
static Thread ignored;
static pthread_key_t key HOT_DATA;
static _Atomic pthread_t last_thread HOT_DATA;

HOT double holder_now(void) {
  static QuickClock clock HOT_DATA;
  return quick_now(&clock);
}

double cpu_time(const Thread *thread) {
  enum { THREAD_CPU_CLOCK = 6 };
  struct timespec time;
  clockid_t clock = (clockid_t)(~(unsigned)thread->tid << 3 | THREAD_CPU_CLOCK);
  if (!thread->tid || clock_gettime(clock, &time) != 0) return NO_TIME;
  return time.tv_sec * 1e9 + time.tv_nsec;
}

void record_cpu(Thread *thread, void *unused) {
  (void)unused;
  double used = cpu_time(thread);
  if (used >= 0) EMIT(EVENT_CPU, .words = {thread->now.id}, .value = used);
}

static bool is_recorded(const Thread *thread) {
  return thread->recording_number == recording_number;
}

static void enlist(Thread *thread) {
  thread->next = &threads;
  thread->previous = threads.previous;
  threads.previous = threads.previous->next = thread;
}

static Thread *find(pthread_t handle) {
  for (Thread *thread = threads.previous; thread != &threads; thread = thread->previous) {
    if (thread->handle == handle) return thread;
  }
  return NULL;
}

static Thread *find_or_add(pthread_t handle) {
  pthread_mutex_lock(&lock);
  Thread *thread = find(handle);
  if (!thread && (thread = calloc(1, sizeof *thread))) {
    thread->handle = handle;
    enlist(thread);
  }
  pthread_mutex_unlock(&lock);
  return thread;
}

static void announce(Thread *thread, const Birth *birth) {
  thread->state = NULL;
  thread->now = (struct Recorded){.is_main = birth->flags & ACTOR_FLAG_MAIN};
  snprintf(thread->now.name, sizeof thread->now.name, "%s", birth->name);
  thread->now.id = DEFINE(EVENT_THREAD, .detail = birth->flags,
                          .words = {0, passing_name_id(birth->name), birth->stack},
                          .more = {birth->parent, thread->tid});
  // What it used before the recording is told from what it uses during it.
  if (birth->flags & ACTOR_FLAG_EXISTING) record_cpu(thread, NULL);
  thread->recording_number = recording_number;
}

void end_thread(Thread *thread) {
  thread->recording_number = 0;
  record_cpu(thread, NULL);
  EMIT(EVENT_END, .detail = thread->now.error ? OUTCOME_FAILED : OUTCOME_DONE,
       .words = {thread->now.id, thread->now.error});
  recycle_actor(thread->now.id);
}

static void thread_ends(void *value) {
  Thread *thread = value;
  if (thread == &ignored) return;
  if (recording && is_recorded(thread)) end_thread(thread);
  pthread_mutex_lock(&lock);
  thread->previous->next = thread->next;
  thread->next->previous = thread->previous;
  pthread_mutex_unlock(&lock);
  free(thread);
}

static Thread *identify(const Birth *birth) {
  Thread *thread = pthread_getspecific(key);
  if (thread == &ignored) return NULL;
  if (!thread) {
    if (!(thread = find_or_add(pthread_self()))) return NULL;
    thread->tid = syscall(SYS_gettid);
    thread->pointer = thread_pointer();
    thread->errno_at = &errno;
    pthread_setspecific(key, thread);
  }
  if (!is_recorded(thread)) announce(thread, birth);
  return thread;
}

Thread *this_thread(void) {
  static const Birth unknown;
  return last_thread && last_thread != pthread_self() ? NULL : identify(&unknown);
}

static void leave_thread(Thread *thread, void *unused) {
  (void)unused;
  if (thread->handle == last_thread) return;
  thread->state = NULL;
  // Shutting down is not what keeps it from the GIL: it has been stopped for good.
  if (!thread->now.awaits_gil && !thread->now.preempted) return;
  EMIT(EVENT_GIL_DROP, .words = {thread->now.id});
  EMIT(EVENT_END, .detail = OUTCOME_CANCELLED, .words = {thread->now.id});
  thread->recording_number = 0;
}

void leave_other_threads(void) {
  last_thread = pthread_self();
  each_thread(leave_thread, NULL);
}

HOT Thread *known_thread(void) {
  Thread *thread = pthread_getspecific(key);
  return thread && is_recorded(thread) ? thread : NULL;
}

void begin_this_thread(const Birth *birth) {
  // An adopted thread may have ended unseen, and left its handle to this one.
  Thread *earlier = recorded_thread(pthread_self());
  if (earlier) end_thread(earlier);
  Thread *thread = identify(birth);
  if (thread) thread->now.is_pythons = true;
}

void ignore_this_thread(void) { pthread_setspecific(key, &ignored); }

Thread *adopt_thread(pthread_t handle, pid_t tid, const Birth *birth) {
  Thread *thread = find_or_add(handle);
  if (!thread) return NULL;
  if (tid) thread->tid = tid;
  if (!is_recorded(thread)) {
    announce(thread, birth);
  } else if (!thread->now.name[0] && birth->name[0]) {
    memcpy(thread->now.name, birth->name, sizeof birth->name);
    EMIT(EVENT_RENAME, .words = {thread->now.id, passing_name_id(birth->name)});
  }
  return thread;
}

Thread *recorded_thread(pthread_t handle) {
  pthread_mutex_lock(&lock);
  Thread *thread = find(handle);
  if (thread && !is_recorded(thread)) thread = NULL;
  pthread_mutex_unlock(&lock);
  return thread;
}

Id thread_id_of(pthread_t handle) {
  pthread_mutex_lock(&lock);
  Thread *thread = find(handle);
  Id id = thread && is_recorded(thread) ? thread->now.id : 0;
  pthread_mutex_unlock(&lock);
  return id;
}

void rename_thread(pthread_t handle, const char *name) {
  Id id = thread_id_of(handle);
  if (id) EMIT(EVENT_RENAME, .words = {id, passing_name_id(name)});
}

void each_thread(void (*visit)(Thread *, void *), void *context) {
  pthread_mutex_lock(&lock);
  for (Thread *thread = threads.next; thread != &threads; thread = thread->next) {
    if (is_recorded(thread)) visit(thread, context);
  }
  pthread_mutex_unlock(&lock);
}

bool watch_threads(void) {
  static bool has_key;
  main_interpreter = PyInterpreterState_Main();
  if (!has_key) has_key = pthread_key_create(&key, thread_ends) == 0;
  return has_key;
}

void forget_threads_after_fork(void) {
  lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
  threads.next = threads.previous = &threads;
  Thread *survivor = pthread_getspecific(key);
  if (!survivor || survivor == &ignored) return;
  survivor->tid = getpid();
  enlist(survivor);
}
