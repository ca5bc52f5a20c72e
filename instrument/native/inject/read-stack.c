// A running thread's registers can only be read while it is stopped. The stop lasts for one copy.
#include <stdio.h>
#include <sys/ptrace.h>
#include <sys/wait.h>
#include <unistd.h>

#include "commands.h"
#include "fail.h"
#include "memory.h"
#include "processor.h"

#define MAX_STACK_BYTES (1 << 20)
#define PATIENCE_SECONDS 1

void read_stack(pid_t pid, pid_t thread) {
  static char stack[MAX_STACK_BYTES];
  open_memory(pid);
  Mappings mappings = read_mappings(pid);
  // Dying lets go of a thread that never comes to a stop.
  alarm(PATIENCE_SECONDS);
  if (ptrace(PTRACE_SEIZE, thread, 0, 0) < 0 || ptrace(PTRACE_INTERRUPT, thread, 0, 0) < 0)
    fail_in("ptrace");
  int status;
  if (waitpid(thread, &status, __WALL) < 0 || !WIFSTOPPED(status)) fail("gone", "");
  // A signal may have stopped it first, and must still reach it.
  long pending_signal = status >> 16 == 0 ? WSTOPSIG(status) : 0;

  Stop stop;
  const Mapping *mapping = read_stop(thread, &stop) ? mapping_at(mappings, stop.sp) : NULL;
  uint64_t bytes = mapping ? mapping->range.end - stop.sp : 0;
  if (bytes > MAX_STACK_BYTES) bytes = MAX_STACK_BYTES;
  bool was_read = bytes > 0 && read_memory(stop.sp, stack, bytes);
  ptrace(PTRACE_DETACH, thread, 0, pending_signal);
  alarm(0);
  if (!was_read) fail("failed", "cannot read the thread's stack");

  uint64_t head[] = {stop.pc, stop.sp, stop.frame_pointer};
  fwrite(head, sizeof head, 1, stdout);
  fwrite(stack, bytes, 1, stdout);
}
