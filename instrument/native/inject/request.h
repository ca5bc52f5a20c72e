// What the injector puts on the borrowed thread's stack for stub.S. From low addresses to high:
// the request with its script, room for the vector registers, the saved registers, and the
// thread's own red zone, untouched.
#pragma once

// main/attach/python/enter-python.ts looks for the new thread by this name.
#define THREAD_NAME "weft-attach"

#define RED_ZONE 128
// x87, SSE, AVX and AVX-512: all that the C library may change.
#define VECTOR_FEATURES 0xff
#define VECTOR_BYTES 3072

#define REQUEST_BYTES 0
#define REQUEST_VECTORS 8
#define REQUEST_QUIET_MASK 16
#define REQUEST_OWN_MASK 24
#define REQUEST_INTERRUPTERS 32
#define REQUEST_RESTART_FLAG 40
#define REQUEST_INTERRUPTED_RAX 48
#define REQUEST_INTERRUPTED_RIP 56
#define REQUEST_UNFINISHED_CALL 64
#define REQUEST_SCRATCH 72
#define REQUEST_PAUSE 112
#define REQUEST_THREAD_NAME 128
#define REQUEST_FUNCTIONS 144
#define REQUEST_SCRIPT (REQUEST_FUNCTIONS + 8 * FUNCTION_COUNT)

#define ERRNO_LOCATION 0
#define PTHREAD_CREATE 1
#define PTHREAD_SELF 2
#define PTHREAD_DETACH 3
#define PY_IS_INITIALIZED 4
#define PY_GIL_ENSURE 5
#define PY_GIL_RELEASE 6
#define PY_DICT_NEW 7
#define PY_RUN_STRING 8
#define PY_ERROR_CLEAR 9
#define PY_DECREF 10
#define FUNCTION_COUNT 11

#define SAVED_RAX 0
#define SAVED_RDI 8
#define SAVED_RSI 16
#define SAVED_RDX 24
#define SAVED_R10 32
#define SAVED_R8 40
#define SAVED_R9 48
#define SAVED_RIP 128

#ifndef __ASSEMBLER__
#include <stddef.h>
#include <stdint.h>
#include <time.h>

typedef struct {
  uint64_t bytes;
  uint64_t vectors;
  // The signals that are blocked while the thread is borrowed, and those that it blocks itself.
  uint64_t quiet_mask, own_mask;
  // Signals whose handlers would have ended the thread's system call, unless they have this flag.
  uint64_t interrupters, restart_flag;
  uint64_t interrupted_rax, interrupted_rip;
  // A transfer that the stop cut short, and that the stub carries on with; or 0.
  uint64_t unfinished_call;
  uint64_t scratch[5];
  struct timespec pause;
  char thread_name[16];
  uint64_t functions[FUNCTION_COUNT];
  char script[];
} Request;

// In the order in which the stub pops them.
typedef struct {
  uint64_t rax, rdi, rsi, rdx, r10, r8, r9, rcx, r11, rbx, rbp, r12, r13, r14, r15, flags, rip;
} SavedRegisters;

#define LIES_AT(type, field, offset) _Static_assert(offsetof(type, field) == (offset), #field)
LIES_AT(Request, vectors, REQUEST_VECTORS);
LIES_AT(Request, quiet_mask, REQUEST_QUIET_MASK);
LIES_AT(Request, own_mask, REQUEST_OWN_MASK);
LIES_AT(Request, interrupters, REQUEST_INTERRUPTERS);
LIES_AT(Request, restart_flag, REQUEST_RESTART_FLAG);
LIES_AT(Request, interrupted_rax, REQUEST_INTERRUPTED_RAX);
LIES_AT(Request, interrupted_rip, REQUEST_INTERRUPTED_RIP);
LIES_AT(Request, unfinished_call, REQUEST_UNFINISHED_CALL);
LIES_AT(Request, scratch, REQUEST_SCRATCH);
LIES_AT(Request, pause, REQUEST_PAUSE);
LIES_AT(Request, thread_name, REQUEST_THREAD_NAME);
LIES_AT(Request, functions, REQUEST_FUNCTIONS);
LIES_AT(Request, script, REQUEST_SCRIPT);
LIES_AT(SavedRegisters, r9, SAVED_R9);
LIES_AT(SavedRegisters, rip, SAVED_RIP);

// The stub starts with a signature, by which another release's is told from unused padding.
extern const char stub_start[], stub_entry[], stub_end[];
#endif
