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

#define ALIGNMENT 64
// For pthread_create, and for a signal handler that runs just as the stub returns.
#define CALLEE_STACK_BYTES (16 << 10)
// Signals 32 and 33 are the C library's: setuid waits until every thread has handled one.
#define ALL_BUT_INTERNAL_SIGNALS (~(3ull << 31))

static size_t aligned(size_t bytes) { return (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT; }

static size_t request_bytes(const char *script) { return sizeof(Request) + strlen(script) + 1; }

// A blocking call that has moved part of its data returns early when its thread is stopped.
static bool was_cut_short(const Call *call) {
  bool moves_all = call->number == SYS_write || call->number == SYS_sendto ||
                   (call->number == SYS_recvfrom &&
                    (call->args[3] & (MSG_WAITALL | MSG_PEEK)) == MSG_WAITALL && !call->args[4]);
  return moves_all && call->result > 0 && (uint64_t)call->result < call->args[2];
}

// Has the stub do what the kernel would have done with the call on the way back to the program.
static void plan_call(const Survey *survey, const Call *call, Request *request) {
  if (was_cut_short(call)) {
    request->unfinished_call = (uint64_t)call->number;
    request->interrupted_result = (uint64_t)call->result;
  } else if (is_to_restart(call)) {
    request->restart_flag = call->result == -RESTART_IF_ALLOWED ? SA_RESTART : 0;
    request->interrupted_result = (uint64_t)-EINTR;
  } else {
    return;
  }
  request->interrupters = survey->caught_signals & ~request->own_mask;
}

// False, with the thread untouched, if it could not be put back afterwards.
static bool divert(const Survey *survey, const Stop *stop, const char *script) {
  size_t vectors_offset = aligned(request_bytes(script));
  uint64_t saved_at = stop->sp - RED_ZONE - sizeof(SavedRegisters);
  uint64_t request_at = (saved_at - VECTOR_BYTES - vectors_offset) / ALIGNMENT * ALIGNMENT;
  // The room for the vector registers must start out as zeros.
  Request *request = calloc(1, vectors_offset + VECTOR_BYTES);
  if (!request) fail_in("calloc");
  *request = (Request){
      .bytes = request_bytes(script),
      .vectors = request_at + vectors_offset,
      .quiet_mask = stop->blocked | ALL_BUT_INTERNAL_SIGNALS,
      .own_mask = stop->blocked,
      .pause = {.tv_nsec = 10 * 1000 * 1000},
      .thread_name = THREAD_NAME,
  };
  memcpy(request->functions, survey->functions, sizeof request->functions);
  strcpy(request->script, script);
  SavedRegisters saved;
  plan_call(survey, &stop->call, request);
  if (!plan_return(stop, request, &saved)) {
    free(request);
    return false;
  }

  // The program uses none of this memory, so nothing has changed for it yet.
  if (!write_memory(survey->stub_at, stub_start, (size_t)(stub_end - stub_start)) ||
      !write_memory(request_at, request, vectors_offset + VECTOR_BYTES) ||
      !write_memory(saved_at, &saved, sizeof saved))
    fail_in("writing its memory");

  // The one step that counts. Before it the thread carries on untouched; after it, through the
  // stub.
  uint64_t entry = survey->stub_at + (uint64_t)(stub_entry - stub_start);
  if (!enter_stub(stop, entry, request_at, saved_at)) fail_in("ptrace");
  // The stub blocks signals too, but by then one that is pending now would have been handled.
  ptrace(PTRACE_SETSIGMASK, stop->thread, sizeof request->quiet_mask, &request->quiet_mask);
  free(request);
  return true;
}

bool borrow_thread(const Survey *survey, pid_t thread, const char *script) {
  if (ptrace(PTRACE_SEIZE, thread, 0, 0) != 0) {
    if (errno != ESRCH && errno != EPERM) fail_in("ptrace");
    return false;
  }
  look_before_stop(thread);
  ptrace(PTRACE_INTERRUPT, thread, 0, 0);
  // Collecting the stop would take its signal from the kernel, to be lost if the injector died.
  siginfo_t news;
  if (waitid(P_PID, (id_t)thread, &news, WSTOPPED | WEXITED | WNOWAIT | __WALL) != 0) return false;
  if (news.si_code != CLD_TRAPPED) return false;
  int event = news.si_status >> 8, signal = news.si_status & 0xff;

  Stop stop;
  uint64_t stack_bytes =
      request_bytes(script) + VECTOR_BYTES + sizeof(SavedRegisters) + CALLEE_STACK_BYTES;
  bool is_borrowed = event == PTRACE_EVENT_STOP && signal == SIGTRAP && read_stop(thread, &stop) &&
                     ptrace(PTRACE_GETSIGMASK, thread, sizeof stop.blocked, &stop.blocked) == 0 &&
                     is_safe_point(survey, &stop, stack_bytes) && divert(survey, &stop, script);
  ptrace(PTRACE_DETACH, thread, 0, event ? 0 : signal);
  return is_borrowed;
}
