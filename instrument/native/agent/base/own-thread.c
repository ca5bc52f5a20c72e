#include "base/own-thread.h"

#include <linux/futex.h>
#include <sched.h>
#include <signal.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { STACK_BYTES = 256 * 1024 };

bool start_own_thread(OwnThread *thread, void *(*run)(void *), void *context) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, STACK_BYTES);
  // The thread inherits this mask, so no signal that is meant for the program can land on it.
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  int error = pthread_create(&thread->handle, &attributes, run, context);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  pthread_attr_destroy(&attributes);
  return !error;
}

bool pause_own_thread(OwnThread *thread, double duration) {
  if (!thread->tid) thread->tid = syscall(SYS_gettid);
  syscall(SYS_futex, &thread->stopping, FUTEX_WAIT_PRIVATE, 0, &(struct timespec){0, duration});
  return !thread->stopping;
}

void stop_own_thread(OwnThread *thread) {
  thread->stopping = true;
  syscall(SYS_futex, &thread->stopping, FUTEX_WAKE_PRIVATE, 1);
  pthread_join(thread->handle, NULL);
  // The kernel lets go of a thread a moment after it has been joined.
  while (syscall(SYS_tgkill, getpid(), thread->tid, 0) == 0) sched_yield();
}
