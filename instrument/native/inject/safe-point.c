#include "safe-point.h"

#include <errno.h>
#include <linux/futex.h>
#include <string.h>
#include <sys/syscall.h>

#define HANDLER_SEARCH_WORDS 8192
// malloc reads a few settings from /proc and /sys, in pieces no longer than this.
#define MALLOC_READ_BYTES 1024

// Semaphores and condition variables, and so Python's locks and its GIL. The C library's own locks
// wait for other values, and may be nested.
static bool is_plain_wait(const Call *call) {
  int operation = (int)call->args[1] & FUTEX_CMD_MASK;
  uint32_t value = (uint32_t)call->args[2];
  if (operation == FUTEX_WAIT_BITSET) return true;
  return operation == FUTEX_WAIT && (value == 0 || value == UINT32_MAX || value == 1u << 31);
}

// Whether the C library never makes this system call with a lock of malloc or the loader held.
static bool is_harmless_call(const Call *call) {
  int64_t error = -call->result;
  bool was_asleep = error == EINTR || error == RESTART_IF_ALLOWED ||
                    error == RESTART_UNLESS_HANDLED || error == RESTART_FROM_BLOCK;
  switch (call->number) {
    case SYS_futex:
      return is_plain_wait(call);
    case SYS_read:
      return was_asleep || call->args[2] > MALLOC_READ_BYTES;
    // These may have swapped the thread's signal mask for the time being.
    case SYS_rt_sigsuspend:
      return false;
    case SYS_pselect6:
      return !call->args[5];
    case SYS_ppoll:
      return !call->args[3];
    case SYS_epoll_pwait:
      return !call->args[4];
    case SYS_write:
    case SYS_writev:
    case SYS_sendto:
    case SYS_sendmsg:
    case SYS_recvfrom:
    case SYS_recvmsg:
#ifdef SYS_select
    case SYS_select:
    case SYS_poll:
    case SYS_epoll_wait:
#endif
      return true;
    default:
      return was_asleep;
  }
}

static bool may_hold_lock(const Survey *survey, const Stop *stop) {
  for (size_t at = 0; at < survey->delicate_count; at++) {
    if (holds(survey->delicate[at].code, stop->pc))
      return !survey->delicate[at].is_system || !is_in_system_call(stop) ||
             !is_harmless_call(&stop->call);
  }
  return is_in_system_call(stop) && !is_harmless_call(&stop->call);
}

// The thread's own stack, or else NULL: how much room a fiber's or a signal stack has is not known.
static const Mapping *own_stack(const Survey *survey, const Stop *stop) {
  const Mapping *stack = mapping_at(survey->mappings, stop->sp);
  if (!stack || strcmp(stack->path, "[stack]") == 0) return stack;
  // The C library keeps a thread's own data at the top of its stack.
  return holds(stack->range, stop->thread_pointer) && stop->sp < stop->thread_pointer ? stack
                                                                                      : NULL;
}

static bool is_handler_return(const Survey *survey, uint64_t word) {
  uint64_t address = word & ADDRESS_BITS;
  return address && (address == survey->library_return || address == survey->kernel_return);
}

// A handler may have interrupted malloc. While one runs, its signal is blocked and its way back is
// on the stack. Neither sign will do alone: programs block signals, and stacks keep stale words.
static bool is_in_handler(const Survey *survey, const Stop *stop, Range stack) {
  static uint64_t words[HANDLER_SEARCH_WORDS];
  if (!(stop->blocked & survey->caught_signals)) return false;
  uint64_t from = stop->sp & ~7ull;
  size_t bytes = stack.end - from < sizeof words ? stack.end - from : sizeof words;
  if (!survey->library_return && !survey->kernel_return) return true;
  if (is_handler_return(survey, stop->link) || !read_memory(from, words, bytes)) return true;
  for (size_t at = 0; at < bytes / sizeof *words; at++)
    if (is_handler_return(survey, words[at])) return true;
  return false;
}

bool is_safe_point(const Survey *survey, const Stop *stop, uint64_t stack_bytes) {
  const Mapping *stack = own_stack(survey, stop);
  return stack && stop->sp - stack->range.start >= stack_bytes && !may_hold_lock(survey, stop) &&
         !is_in_handler(survey, stop, stack->range);
}
