#include "processor.h"

#include <cpuid.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>

#include "fail.h"

#define SYSCALL_INSTRUCTION_BYTES 2

void check_processor(void) {
  unsigned a, b, features, d;
  if (!__get_cpuid(1, &a, &b, &features, &d) || !(features & bit_OSXSAVE))
    fail("failed", "this processor cannot save its vector registers with XSAVE");
}

// The registers of a stopped thread say all that there is to know about its system call.
void look_before_stop(pid_t thread) { (void)thread; }

bool read_stop(pid_t thread, Stop *stop) {
  Registers now;
  if (ptrace(PTRACE_GETREGS, thread, 0, &now) != 0) return false;
  *stop = (Stop){
      .thread = thread,
      .pc = now.rip,
      .sp = now.rsp,
      .frame_pointer = now.rbp,
      .thread_pointer = now.fs_base,
      .call = {(int64_t)now.orig_rax,
               {now.rdi, now.rsi, now.rdx, now.r10, now.r8, now.r9},
               (int64_t)now.rax},
      .registers = now,
  };
  return true;
}

bool plan_return(const Stop *stop, Request *request, SavedRegisters *saved) {
  const Registers *now = &stop->registers;
  *saved = (SavedRegisters){now->rax, now->rdi, now->rsi, now->rdx,    now->r10, now->r8,
                            now->r9,  now->rcx, now->r11, now->rbx,    now->rbp, now->r12,
                            now->r13, now->r14, now->r15, now->eflags, now->rip};
  request->interrupted_pc = now->rip;
  if (is_to_restart(&stop->call)) {
    // restart_syscall keeps the original deadline of a sleep.
    saved->rax = stop->call.result == -RESTART_FROM_BLOCK ? SYS_restart_syscall : now->orig_rax;
    saved->rip -= SYSCALL_INSTRUCTION_BYTES;
  }
  return true;
}

bool enter_stub(const Stop *stop, uint64_t entry, uint64_t request_at, uint64_t saved_at) {
  Registers registers = stop->registers;
  registers.rip = entry;
  registers.rsp = registers.rbx = request_at;
  registers.rbp = saved_at;
  registers.orig_rax = (uint64_t)-1;
  return ptrace(PTRACE_SETREGS, stop->thread, 0, &registers) == 0;
}

void restart_after_handler(const Stop *stop) {
  ptrace(PTRACE_POKEUSER, stop->thread, offsetof(struct user, regs.rax), (long)-RESTART_ALWAYS);
}
