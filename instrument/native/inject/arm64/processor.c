// On arm64 the kernel tidies up before it reports a stop. A call that is to start again has been
// wound back to its `svc`, with no word of why; a call that has returned has lost its first
// argument to its result. So the call is worked out from the code, and from a look at /proc before
// the stop.
#include "processor.h"

#include <elf.h>
#include <inttypes.h>
#include <linux/futex.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>

#include "memory.h"
#include "register-sets.h"

#define INSTRUCTION_BYTES 4
#define SVC 0xd4000001
#define NUMBER_REGISTER 8
// Set just after an indirect branch, whose target must then be marked as one.
#define BRANCH_TYPE_FLAGS (3 << 10)

// The call in which the thread slept just before it was stopped.
static struct {
  int64_t number;
  uint64_t args[6], sp, pc, sleeps;
} before = {.number = -1};

static FILE *open_about(pid_t thread, const char *what) {
  char path[64];
  snprintf(path, sizeof path, "/proc/%d/%s", thread, what);
  return fopen(path, "r");
}

static uint64_t count_sleeps(pid_t thread) {
  char line[256];
  uint64_t count = 0;
  FILE *file = open_about(thread, "status");
  while (file && fgets(line, sizeof line, file))
    sscanf(line, "voluntary_ctxt_switches: %" SCNu64, &count);
  if (file) fclose(file);
  return count;
}

void check_processor(void) {}

void look_before_stop(pid_t thread) {
  before.sleeps = count_sleeps(thread);
  uint64_t *args = before.args;
  FILE *file = open_about(thread, "syscall");
  if (!file ||
      fscanf(file, "%ld %lx %lx %lx %lx %lx %lx %lx %lx", &before.number, &args[0], &args[1],
             &args[2], &args[3], &args[4], &args[5], &before.sp, &before.pc) != 9)
    before.number = -1;
  if (file) fclose(file);
}

// Whether this is the very call that it slept in: the same in all that shows, and with no sleep
// since but the stop itself.
static bool is_call_seen_before(const Stop *stop, uint64_t returns_to) {
  return before.number == stop->call.number && before.pc == returns_to && before.sp == stop->sp &&
         memcmp(before.args + 1, stop->call.args + 1, 5 * sizeof *before.args) == 0 &&
         count_sleeps(stop->thread) == before.sleeps + 1;
}

static uint32_t instruction_at(uint64_t address) {
  uint32_t instruction;
  return read_memory(address, &instruction, sizeof instruction) ? instruction : 0;
}

// What the kernel's code for each call returns when it is interrupted.
static int restart_kind(const Call *call) {
  switch (call->number) {
    case SYS_restart_syscall:
    case SYS_nanosleep:
      return RESTART_FROM_BLOCK;
    case SYS_clock_nanosleep:
      return call->args[1] & TIMER_ABSTIME ? RESTART_UNLESS_HANDLED : RESTART_FROM_BLOCK;
    case SYS_futex:
      if (!call->args[3]) return RESTART_IF_ALLOWED;
      // Only a plain wait is given a length of time. The others have a deadline, and can be redone.
      return (call->args[1] & FUTEX_CMD_MASK) == FUTEX_WAIT ? RESTART_FROM_BLOCK
                                                            : RESTART_UNLESS_HANDLED;
    case SYS_ppoll:
    case SYS_pselect6:
    case SYS_rt_sigsuspend:
    case SYS_msgrcv:
    case SYS_msgsnd:
      return RESTART_UNLESS_HANDLED;
    default:
      return RESTART_IF_ALLOWED;
  }
}

bool read_stop(pid_t thread, Stop *stop) {
  *stop = (Stop){.thread = thread, .call.number = -1};
  const Registers *now = &stop->registers;
  if (!read_set(thread, NT_PRSTATUS, &stop->registers, sizeof *now) ||
      !read_set(thread, NT_ARM_TLS, &stop->thread_pointer, sizeof stop->thread_pointer))
    return false;
  stop->pc = now->pc, stop->sp = now->sp;
  stop->frame_pointer = now->regs[29], stop->link = now->regs[30];

  bool is_wound_back = instruction_at(now->pc) == SVC;
  if (!is_wound_back && instruction_at(now->pc - INSTRUCTION_BYTES) != SVC) return true;
  stop->call.number = (uint32_t)now->regs[NUMBER_REGISTER];
  memcpy(stop->call.args, now->regs, sizeof stop->call.args);
  stop->call.result = is_wound_back ? -restart_kind(&stop->call) : (int64_t)now->regs[0];
  return true;
}

bool plan_return(const Stop *stop, Request *request, SavedRegisters *saved) {
  const Call *call = &stop->call;
  mcontext_t *context = &saved->context.uc_mcontext;
  memset(saved, 0, sizeof *saved);
  memcpy(&saved->context.uc_sigmask, &stop->blocked, sizeof stop->blocked);
  memcpy(context->regs, stop->registers.regs, sizeof context->regs);
  context->sp = stop->sp, context->pc = stop->pc, context->pstate = stop->registers.pstate;

  request->interrupted_pc = stop->pc + (is_to_restart(call) ? INSTRUCTION_BYTES : 0);
  // Without this, a thread that was only about to make a call could pass for one asleep in it.
  if ((is_to_restart(call) || request->unfinished_call) &&
      !is_call_seen_before(stop, request->interrupted_pc))
    return false;
  request->descriptor = before.args[0];

  if (is_to_restart(call) && call->result == -RESTART_FROM_BLOCK) {
    // Left alone, the thread goes on in restart_syscall, where the next look finds it.
    if (call->number != SYS_restart_syscall) return false;
    // Returning from a signal forgets the sleep's deadline, so the stub sleeps the rest first.
    request->unfinished_call = SYS_restart_syscall;
    context->regs[0] = 0;
    context->pc = request->interrupted_pc;
  }
  return stop->sp % 16 == 0 && save_vectors(stop->thread, context);
}

bool enter_stub(const Stop *stop, uint64_t entry, uint64_t request_at, uint64_t saved_at) {
  Registers registers = stop->registers;
  registers.pc = entry;
  registers.sp = registers.regs[19] = request_at;
  registers.regs[20] = saved_at;
  registers.pstate &= ~(uint64_t)BRANCH_TYPE_FLAGS;
  return write_set(stop->thread, NT_PRSTATUS, &registers, sizeof registers);
}

// Whether it is a move that would put into a register what that holds already.
static bool changes_nothing(uint32_t instruction, const Registers *now) {
  unsigned to = instruction & 31, from = instruction >> 16 & 31;
  if (to == 31) return false;
  if ((instruction & 0x7fe00000) == 0x52800000) return now->regs[to] == (instruction >> 5 & 0xffff);
  return (instruction & 0xffe0ffe0) == 0xaa0003e0 &&
         now->regs[to] == (from < 31 ? now->regs[from] : 0);
}

// The kernel turns the call into EINTR only if the thread is still at its `svc`. So it is put one
// instruction earlier, where the C libraries load the call's number or its last argument.
void restart_after_handler(const Stop *stop) {
  Registers registers = stop->registers;
  registers.pc -= INSTRUCTION_BYTES;
  if (changes_nothing(instruction_at(registers.pc), &registers))
    write_set(stop->thread, NT_PRSTATUS, &registers, sizeof registers);
}
