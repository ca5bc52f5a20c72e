// Decides whether a stopped thread may call pthread_create, which allocates memory and takes locks
// of the loader. Other threads keep running, so only the locks that this one holds are a danger.
#pragma once

#include <sys/user.h>

#include "survey.h"

typedef struct user_regs_struct Registers;

// What the kernel leaves in rax, negated, for a system call that it means to start again.
enum {
  RESTART_IF_ALLOWED = 512,
  RESTART_ALWAYS = 513,
  RESTART_UNLESS_HANDLED = 514,
  RESTART_FROM_BLOCK = 516
};

static inline bool is_in_system_call(const Registers *registers) {
  return (int64_t)registers->orig_rax >= 0;
}

// `blocked` is the thread's signal mask; `stack_bytes` is how much of its stack the stub will use.
bool is_safe_point(const Survey *survey, const Registers *registers, uint64_t blocked,
                   uint64_t stack_bytes);
