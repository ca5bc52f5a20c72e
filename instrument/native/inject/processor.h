// What differs from one processor to another. The folders x64/ and arm64/ each implement it.
#pragma once

#include <stdbool.h>
#include <sys/types.h>

#include "registers.h"
#include "request.h"

// The results, negated, of a system call that the kernel means to start again.
enum {
  RESTART_IF_ALLOWED = 512,
  RESTART_ALWAYS = 513,
  RESTART_UNLESS_HANDLED = 514,
  RESTART_FROM_BLOCK = 516
};

typedef struct {
  // Negative if the thread is in no system call.
  int64_t number;
  uint64_t args[6];
  int64_t result;
} Call;

// A thread that ptrace has stopped.
typedef struct {
  pid_t thread;
  uint64_t pc, sp, frame_pointer, thread_pointer;
  // Where the current function returns to, on a processor that keeps that in a register.
  uint64_t link;
  // Its signal mask.
  uint64_t blocked;
  Call call;
  Registers registers;
} Stop;

static inline bool is_in_system_call(const Stop *stop) { return stop->call.number >= 0; }

static inline bool is_to_restart(const Call *call) {
  return call->number >= 0 && -call->result >= RESTART_IF_ALLOWED &&
         -call->result <= RESTART_FROM_BLOCK;
}

// Fails if the stub cannot run on this machine.
void check_processor(void);
// Call it just before stopping a thread that is to be borrowed.
void look_before_stop(pid_t thread);
// Fills in all but `blocked`.
bool read_stop(pid_t thread, Stop *stop);
// Saves what the stub needs to put the thread back, and completes the request with how its system
// call goes on. False if the thread cannot be put back from this stop.
bool plan_return(const Stop *stop, Request *request, SavedRegisters *saved);
// Points the thread at the stub, in a single step.
bool enter_stub(const Stop *stop, uint64_t entry, uint64_t request_at, uint64_t saved_at);
// At the stop for a signal: has the call start again as if the handler had SA_RESTART.
void restart_after_handler(const Stop *stop);
