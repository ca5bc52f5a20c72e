#include "state/child-waits.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "interpreter/objects.h"
#include "outside/children.h"
#include "state/thread-io.h"
#include "state/waits.h"

static Id describe_ending(ChildEnding ending) {
#define NAME(signal) [signal] = #signal
  static const char *const SIGNALS[32] = {
      NAME(SIGHUP),  NAME(SIGINT),  NAME(SIGQUIT), NAME(SIGILL),  NAME(SIGTRAP), NAME(SIGABRT),
      NAME(SIGBUS),  NAME(SIGFPE),  NAME(SIGKILL), NAME(SIGUSR1), NAME(SIGSEGV), NAME(SIGUSR2),
      NAME(SIGPIPE), NAME(SIGALRM), NAME(SIGTERM), NAME(SIGXCPU), NAME(SIGXFSZ), NAME(SIGSYS)};
  if (ending.signal < 32 && SIGNALS[ending.signal]) return text_id(SIGNALS[ending.signal]);
  char text[32];
  snprintf(text, sizeof text, ending.signal ? "signal %d" : "status %d",
           ending.signal ?: ending.status);
  return text_id(text);
}

void report_failed_child(Thread *thread) {
  ChildEnding ending = thread->now.io.failed_child;
  thread->now.io.failed_child.pid = 0;
  Peer child = child_peer(ending.pid);
  // That is how a child ends whose program could not be started, which raises an exception.
  if (!child.name[0] && ending.status == 255) return;
  EMIT(EVENT_NOTICE, .detail = NOTICE_KIND_CHILD_KILLED,
       .words = {actor_of(thread), stack_of(thread), text_id(child.name)},
       .more = {describe_ending(ending)});
}

static void check_pipes(ChildWaiter waiter) {
  const char *stream = find_full_pipe(waiter);
  if (!stream) return;
  Peer child = child_peer(waiter.pid);
  EMIT(EVENT_NOTICE, .detail = NOTICE_KIND_PIPE_FULL,
       .words = {waiter.actor, waiter.stack, text_id(child.name)}, .more = {text_id(stream)});
}

static void check_pipes_for_thread(Thread *thread, void *unused) {
  (void)unused;
  // asyncio's own thread waits for a child from its start, whether or not the program does.
  if (strstr(thread->now.name, "waitpid-")) return;
  ChildWait wait = thread->now.child_wait;
  check_pipes(wait.frame
                  ? (ChildWaiter){wait.pid, thread->now.id, thread->now.wait_stack, wait.since}
                  : child_in_io(thread));
}

void report_full_pipes(void) {
  each_thread(check_pipes_for_thread, NULL);
  each_awaited_child(check_pipes);
}

void begin_child_wait(Thread *thread, Entrance entrance) {
  ChildWait *wait = &thread->now.child_wait;
  double pid = number_of(field(variable(entrance.frame, words.self), words.pid));
  if (wait->frame || !(pid > 0)) return;
  // `time.monotonic`, which the deadline is by, reads the same clock as the agent.
  double deadline = number_of(variable(entrance.frame, words.endtime)) * 1e9;
  *wait = (ChildWait){entrance.frame, code_of(entrance.frame), pid, now(), deadline};
  Peer child = child_peer(pid);
  thread->now.io.reaped = 0;
  begin_wait(thread, (Event){.kind = EVENT_IO});
  emit_peer(thread->now.id, &child, 0, false);
}

void check_child_wait(Thread *thread, bool has_failed) {
  ChildWait *wait = &thread->now.child_wait;
  bool has_ended = thread->now.io.reaped == wait->pid, is_late = now() >= wait->deadline;
  bool is_in = is_inside(frame_of(thread), wait->frame) && code_of(wait->frame) == wait->code;
  if (is_in && !has_ended && !is_late && !has_failed) return;
  int outcome = has_failed ? OUTCOME_FAILED : is_late && !has_ended ? OUTCOME_TIMED_OUT : 0;
  EMIT(EVENT_RESUME, .detail = outcome, .words = {thread->now.id});
  thread->now.is_waiting = false;
  wait->frame = NULL;
}
