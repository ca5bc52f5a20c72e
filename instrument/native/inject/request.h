// What the injector puts on the borrowed thread's stack for stub.S. From low addresses to high:
// the request with its script, room for the vector registers, the saved registers, and the
// thread's own red zone, untouched.
#pragma once

// main/attach/python/enter-python.ts looks for the new thread by this name.
#define THREAD_NAME "weft-attach"
// glibc's usual size. musl's is 128 KiB, which is little for Python.
#define THREAD_STACK_BYTES (8 << 20)

#define RED_ZONE 128

#define REQUEST_BYTES 0
#define REQUEST_VECTORS 8
#define REQUEST_QUIET_MASK 16
#define REQUEST_OWN_MASK 24
#define REQUEST_INTERRUPTERS 32
#define REQUEST_RESTART_FLAG 40
#define REQUEST_INTERRUPTED_RESULT 48
#define REQUEST_INTERRUPTED_PC 56
#define REQUEST_UNFINISHED_CALL 64
#define REQUEST_DESCRIPTOR 72
#define REQUEST_SCRATCH 80
#define REQUEST_PAUSE 112
#define REQUEST_THREAD_NAME 128
#define REQUEST_ATTRIBUTES 144
#define REQUEST_FUNCTIONS 208
#define REQUEST_SCRIPT (REQUEST_FUNCTIONS + 8 * FUNCTION_COUNT)

#define ERRNO_LOCATION 0
#define PTHREAD_ATTR_INIT 1
#define PTHREAD_ATTR_SET_STACK_SIZE 2
#define PTHREAD_CREATE 3
#define PTHREAD_SELF 4
#define PTHREAD_DETACH 5
#define PY_IS_INITIALIZED 6
#define PY_GIL_ENSURE 7
#define PY_GIL_RELEASE 8
#define PY_DICT_NEW 9
#define PY_RUN_STRING 10
#define PY_ERROR_CLEAR 11
#define PY_DECREF 12
#define FUNCTION_COUNT 13

#ifdef __ASSEMBLER__
#define SIG_SETMASK 2
#define MASK_BYTES 8
#define READ_WRITE 3
#define PRIVATE_ANONYMOUS 0x22
#define PR_SET_NAME 15
#define PY_FILE_INPUT 257
#define STARTUP_PAUSES 300
#else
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
  // What the call then returns, and where to.
  uint64_t interrupted_result, interrupted_pc;
  // A call that the stop cut short, and that the stub carries on with; or 0.
  uint64_t unfinished_call;
  // Its first argument, on a processor where the result has replaced that.
  uint64_t descriptor;
  uint64_t scratch[4];
  struct timespec pause;
  char thread_name[16];
  // Room for a pthread_attr_t of any C library.
  uint64_t attributes[8];
  uint64_t functions[FUNCTION_COUNT];
  char script[];
} Request;

#define LIES_AT(field, offset) _Static_assert(offsetof(Request, field) == (offset), #field)
LIES_AT(vectors, REQUEST_VECTORS);
LIES_AT(quiet_mask, REQUEST_QUIET_MASK);
LIES_AT(own_mask, REQUEST_OWN_MASK);
LIES_AT(interrupters, REQUEST_INTERRUPTERS);
LIES_AT(restart_flag, REQUEST_RESTART_FLAG);
LIES_AT(interrupted_result, REQUEST_INTERRUPTED_RESULT);
LIES_AT(interrupted_pc, REQUEST_INTERRUPTED_PC);
LIES_AT(unfinished_call, REQUEST_UNFINISHED_CALL);
LIES_AT(descriptor, REQUEST_DESCRIPTOR);
LIES_AT(scratch, REQUEST_SCRATCH);
LIES_AT(pause, REQUEST_PAUSE);
LIES_AT(thread_name, REQUEST_THREAD_NAME);
LIES_AT(attributes, REQUEST_ATTRIBUTES);
LIES_AT(functions, REQUEST_FUNCTIONS);
LIES_AT(script, REQUEST_SCRIPT);

// The stub starts with a signature, by which another release's is told from unused padding.
extern const char stub_start[], stub_entry[], stub_end[];
#endif
