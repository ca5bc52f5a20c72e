#include "borrow.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include "fail.h"
#include "safe-point.h"

#define SYSCALL_INSTRUCTION_BYTES 2
#define ALIGNMENT 64
// For pthread_create, and for a signal handler that runs just as the stub returns.
#define CALLEE_STACK_BYTES (16 << 10)
// Signals 32 and 33 are the C library's: setuid waits until every thread has handled one.
#define ALL_BUT_INTERNAL_SIGNALS (~(3ull << 31))

static size_t aligned(size_t bytes) { return (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT; }

static size_t request_bytes(const char *script) { return sizeof(Request) + strlen(script) + 1; }

// A blocking call that has moved part of its data returns early when its thread is stopped.
static bool was_cut_short(const Registers *now) {
  bool moves_all = now->orig_rax == SYS_write || now->orig_rax == SYS_sendto ||
                   (now->orig_rax == SYS_recvfrom &&
                    (now->r10 & (MSG_WAITALL | MSG_PEEK)) == MSG_WAITALL && !now->r8);
  return moves_all && (int64_t)now->rax > 0 && now->rax < now->rdx;
}

// Does what the kernel would have done with the system call on the way back to the program.
static void plan_return(const Survey *survey, const Registers *now, Request *request,
                        SavedRegisters *saved) {
  *saved = (SavedRegisters){now->rax, now->rdi, now->rsi, now->rdx,    now->r10, now->r8,
                            now->r9,  now->rcx, now->r11, now->rbx,    now->rbp, now->r12,
                            now->r13, now->r14, now->r15, now->eflags, now->rip};
  if (!is_in_system_call(now)) return;
  int64_t error = -(int64_t)now->rax;
  if (was_cut_short(now)) {
    request->unfinished_call = now->orig_rax;
    request->interrupted_rax = now->rax;
  } else if (error >= RESTART_IF_ALLOWED && error <= RESTART_FROM_BLOCK) {
    // restart_syscall keeps the original deadline of a sleep.
    saved->rax = error == RESTART_FROM_BLOCK ? SYS_restart_syscall : now->orig_rax;
    saved->rip -= SYSCALL_INSTRUCTION_BYTES;
    request->restart_flag = error == RESTART_IF_ALLOWED ? SA_RESTART : 0;
    request->interrupted_rax = (uint64_t)-EINTR;
  } else {
    return;
  }
  request->interrupted_rip = now->rip;
  request->interrupters = survey->caught_signals & ~request->own_mask;
}

static void divert(const Survey *survey, pid_t thread, Registers registers, uint64_t blocked,
                   const char *script) {
  size_t vectors_offset = aligned(request_bytes(script));
  uint64_t saved_at = registers.rsp - RED_ZONE - sizeof(SavedRegisters);
  uint64_t request_at = (saved_at - VECTOR_BYTES - vectors_offset) / ALIGNMENT * ALIGNMENT;
  // The room for the vector registers must start out as zeros.
  Request *request = calloc(1, vectors_offset + VECTOR_BYTES);
  if (!request) fail_in("calloc");
  *request = (Request){
      .bytes = request_bytes(script),
      .vectors = request_at + vectors_offset,
      .quiet_mask = blocked | ALL_BUT_INTERNAL_SIGNALS,
      .own_mask = blocked,
      .pause = {.tv_nsec = 10 * 1000 * 1000},
      .thread_name = THREAD_NAME,
  };
  memcpy(request->functions, survey->functions, sizeof request->functions);
  strcpy(request->script, script);
  SavedRegisters saved;
  plan_return(survey, &registers, request, &saved);

  // The program uses none of this memory, so nothing has changed for it yet.
  if (!write_memory(survey->stub_at, stub_start, (size_t)(stub_end - stub_start)) ||
      !write_memory(request_at, request, vectors_offset + VECTOR_BYTES) ||
      !write_memory(saved_at, &saved, sizeof saved))
    fail_in("writing its memory");

  // The one step that counts. Before it the thread carries on untouched; after it, through the
  // stub.
  registers.rip = survey->stub_at + (uint64_t)(stub_entry - stub_start);
  registers.rsp = registers.rbx = request_at;
  registers.rbp = saved_at;
  registers.orig_rax = (uint64_t)-1;
  if (ptrace(PTRACE_SETREGS, thread, 0, &registers) != 0) fail_in("ptrace");
  // The stub blocks signals too, but by then one that is pending now would have been handled.
  ptrace(PTRACE_SETSIGMASK, thread, sizeof request->quiet_mask, &request->quiet_mask);
  free(request);
}

bool borrow_thread(const Survey *survey, pid_t thread, const char *script) {
  if (ptrace(PTRACE_SEIZE, thread, 0, 0) != 0) {
    if (errno != ESRCH && errno != EPERM) fail_in("ptrace");
    return false;
  }
  ptrace(PTRACE_INTERRUPT, thread, 0, 0);
  // Collecting the stop would take its signal from the kernel, to be lost if the injector died.
  siginfo_t stop;
  if (waitid(P_PID, (id_t)thread, &stop, WSTOPPED | WEXITED | WNOWAIT | __WALL) != 0) return false;
  if (stop.si_code != CLD_TRAPPED) return false;
  int event = stop.si_status >> 8, signal = stop.si_status & 0xff;

  Registers registers;
  uint64_t blocked;
  uint64_t stack_bytes = request_bytes(script) + VECTOR_BYTES + CALLEE_STACK_BYTES;
  bool is_safe = event == PTRACE_EVENT_STOP && signal == SIGTRAP &&
                 ptrace(PTRACE_GETREGS, thread, 0, &registers) == 0 &&
                 ptrace(PTRACE_GETSIGMASK, thread, sizeof blocked, &blocked) == 0 &&
                 is_safe_point(survey, &registers, blocked, stack_bytes);
  if (is_safe) divert(survey, thread, registers, blocked, script);
  ptrace(PTRACE_DETACH, thread, 0, event ? 0 : signal);
  return is_safe;
}
