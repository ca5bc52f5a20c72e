// Node opens its inspector on a new thread, and gives up if the port is taken. This watches the
// system calls of new threads and changes the port in the first bind to 0, for "any". Node then
// asks which port it got. Each change is a single write, so the injector may die at any moment.
// It prints `watching`, and later the descriptor of that bind.
#include <netinet/in.h>
#include <signal.h>
#include <stdio.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include "commands.h"
#include "fail.h"
#include "memory.h"
#include "processor.h"

#define SYSCALL_STOP (SIGTRAP | 0x80)

static bool change_bind(pid_t thread, int port) {
  Stop stop;
  struct sockaddr_in address;
  if (!read_stop(thread, &stop) || stop.call.number != SYS_bind) return false;
  if (!read_memory(stop.call.args[1], &address, sizeof address)) return false;
  // The port lies at the same place in both kinds of address.
  bool is_internet = address.sin_family == AF_INET || address.sin_family == AF_INET6;
  if (!is_internet || ntohs(address.sin_port) != port) return false;
  address.sin_port = 0;
  if (!write_memory(stop.call.args[1], &address, sizeof address)) return false;
  printf("%d\n", (int)stop.call.args[0]);
  fflush(stdout);
  return true;
}

// Node's handler lacks SA_RESTART, and `readSync` would throw EINTR at the program.
static void restart_call(pid_t thread) {
  Stop stop;
  if (read_stop(thread, &stop) && is_in_system_call(&stop) &&
      stop.call.result == -RESTART_IF_ALLOWED)
    restart_after_handler(&stop);
}

void free_port(pid_t pid, int port) {
  open_memory(pid);
  if (ptrace(PTRACE_SEIZE, pid, 0, PTRACE_O_TRACECLONE | PTRACE_O_TRACESYSGOOD) != 0)
    fail_in("ptrace");
  puts("watching");
  fflush(stdout);

  // As in borrow.c, stops are looked at and not collected. Exiting lets go of every thread.
  for (siginfo_t stop; waitid(P_ALL, 0, &stop, WSTOPPED | WEXITED | WNOWAIT | __WALL) == 0;) {
    pid_t thread = stop.si_pid;
    int event = stop.si_status >> 8, signal = stop.si_status & 0xff;
    if (stop.si_code != CLD_TRAPPED) {
      waitpid(thread, NULL, __WALL);
    } else if (event == PTRACE_EVENT_STOP && signal != SIGTRAP) {
      ptrace(PTRACE_LISTEN, thread, 0, 0);
    } else if (signal == SYSCALL_STOP && change_bind(thread, port)) {
      return;
    } else {
      int passed_on = event || signal == SYSCALL_STOP ? 0 : signal;
      if (passed_on == SIGUSR1) restart_call(thread);
      ptrace(thread == pid ? PTRACE_CONT : PTRACE_SYSCALL, thread, 0, passed_on);
    }
  }
  fail("gone", "");
}
