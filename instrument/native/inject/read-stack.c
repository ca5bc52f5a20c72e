// A running thread's registers can only be read while it is stopped. The stop lasts for one copy.
#include <stdio.h>
#include <sys/ptrace.h>
#include <sys/user.h>
#include <sys/wait.h>
#include <unistd.h>

#include "commands.h"
#include "fail.h"
#include "memory.h"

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

  struct user_regs_struct registers;
  const Mapping *mapping = NULL;
  if (ptrace(PTRACE_GETREGS, thread, 0, &registers) == 0)
    mapping = mapping_at(mappings, registers.rsp);
  uint64_t bytes = mapping ? mapping->range.end - registers.rsp : 0;
  if (bytes > MAX_STACK_BYTES) bytes = MAX_STACK_BYTES;
  bool was_read = bytes > 0 && read_memory(registers.rsp, stack, bytes);
  ptrace(PTRACE_DETACH, thread, 0, pending_signal);
  alarm(0);
  if (!was_read) fail("failed", "cannot read the thread's stack");

  uint64_t head[] = {registers.rip, registers.rsp, registers.rbp};
  fwrite(head, sizeof head, 1, stdout);
  fwrite(stack, bytes, 1, stdout);
}
