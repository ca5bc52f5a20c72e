// The code that runs inside the target, step for step as in x64/stub.S.
#include <asm/unistd.h>

#include "registers.h"
#include "request.h"

// `bti c`, which a processor without branch protection skips.
#define CALL_TARGET hint 34

.macro system_call number
  mov x8, \number
  svc 0
.endm

.macro invoke function
  ldr x16, [x19, REQUEST_FUNCTIONS + 8 * \function]
  blr x16
.endm

.macro set_mask field
  mov x0, SIG_SETMASK
  add x1, x19, \field
  mov x2, 0
  mov x3, MASK_BYTES
  system_call __NR_rt_sigprocmask
.endm

  .section .rodata
  .balign 4
  .globl stub_start, stub_entry, stub_end
stub_start:
  .ascii "weftstub"

// The borrowed thread starts a new one and goes back. x19 = sp = the request; x20 = its registers.
stub_entry:
  set_mask REQUEST_QUIET_MASK
  invoke ERRNO_LOCATION
  mov x21, x0
  ldr w22, [x0]

  // The new thread needs a copy of the request that outlives this stack frame.
  mov x0, 0
  ldr x1, [x19, REQUEST_BYTES]
  mov x2, READ_WRITE
  mov x3, PRIVATE_ANONYMOUS
  mov x4, -1
  mov x5, 0
  system_call __NR_mmap
  tbnz x0, 63, .Lgo_back
  mov x23, x0
.Lcopy:
  sub x1, x1, 1
  ldrb w2, [x19, x1]
  strb w2, [x23, x1]
  cbnz x1, .Lcopy

  add x0, x19, REQUEST_ATTRIBUTES
  invoke PTHREAD_ATTR_INIT
  add x0, x19, REQUEST_ATTRIBUTES
  mov x1, THREAD_STACK_BYTES
  invoke PTHREAD_ATTR_SET_STACK_SIZE
  add x0, x19, REQUEST_SCRATCH
  add x1, x19, REQUEST_ATTRIBUTES
  adr x2, .Lnew_thread
  mov x3, x23
  invoke PTHREAD_CREATE
  cbz w0, .Lgo_back
  mov x0, x23
  ldr x1, [x19, REQUEST_BYTES]
  system_call __NR_munmap

.Lgo_back:
  str w22, [x21]

  // A signal that came meanwhile must end the thread's system call as it would have.
  add x0, x19, REQUEST_SCRATCH
  mov x1, MASK_BYTES
  system_call __NR_rt_sigpending
  ldr x21, [x19, REQUEST_SCRATCH]
  ldr x0, [x19, REQUEST_INTERRUPTERS]
  and x21, x21, x0
.Lnext_signal:
  cbz x21, .Lunblock
  rbit x0, x21
  clz x0, x0
  add x0, x0, 1
  sub x1, x21, 1
  and x21, x21, x1
  mov x1, 0
  add x2, x19, REQUEST_SCRATCH
  mov x3, MASK_BYTES
  system_call __NR_rt_sigaction
  ldr x0, [x2, 8]
  ldr x1, [x19, REQUEST_RESTART_FLAG]
  tst x0, x1
  b.ne .Lnext_signal
  ldp x0, x1, [x19, REQUEST_INTERRUPTED_RESULT]
  str x0, [x20, SAVED_X0]
  str x1, [x20, SAVED_PC]
  str xzr, [x19, REQUEST_UNFINISHED_CALL]
.Lunblock:
  set_mask REQUEST_OWN_MASK

  // A blocking write that the stop cut short goes on from where it got to, and so does a sleep.
  ldr x8, [x19, REQUEST_UNFINISHED_CALL]
  cbz x8, .Lrestore
  ldr x0, [x19, REQUEST_DESCRIPTOR]
  ldp x21, x1, [x20, SAVED_X0]
  ldp x2, x3, [x20, SAVED_X0 + 16]
  ldp x4, x5, [x20, SAVED_X0 + 32]
  add x1, x1, x21
  sub x2, x2, x21
  svc 0
  // An error is the result only if nothing was moved before it.
  cbz x21, .Ladd
  tbnz x0, 63, .Lrestore
.Ladd:
  add x0, x0, x21
  str x0, [x20, SAVED_X0]

  // Returning from a signal also sets the thread's signal stack, which must stay as it is.
.Lrestore:
  mov x0, 0
  add x1, x20, SAVED_SIGNAL_STACK
  system_call __NR_sigaltstack
  mov sp, x20
  system_call __NR_rt_sigreturn

// The new thread holds no lock, so it may wait for any, the GIL included. x0 = its request.
.Lnew_thread:
  CALL_TARGET
  stp x29, x30, [sp, -48]!
  mov x29, sp
  stp x19, x20, [sp, 16]
  str x21, [sp, 32]
  mov x19, x0
  mov x0, PR_SET_NAME
  add x1, x19, REQUEST_THREAD_NAME
  system_call __NR_prctl
  invoke PTHREAD_SELF
  invoke PTHREAD_DETACH

  // The interpreter may be starting, or shutting down.
  mov w20, STARTUP_PAUSES
.Lawait_interpreter:
  invoke PY_IS_INITIALIZED
  cbnz w0, .Lrun
  add x0, x19, REQUEST_PAUSE
  mov x1, 0
  system_call __NR_nanosleep
  subs w20, w20, 1
  b.ne .Lawait_interpreter
  b .Lend

  // The script has globals of its own, and its errors are not the program's to print.
.Lrun:
  invoke PY_GIL_ENSURE
  mov w20, w0
  invoke PY_DICT_NEW
  mov x21, x0
  cbz x0, .Lrelease
  add x0, x19, REQUEST_SCRIPT
  mov w1, PY_FILE_INPUT
  mov x2, x21
  mov x3, x21
  mov x4, 0
  invoke PY_RUN_STRING
  invoke PY_DECREF
.Lrelease:
  invoke PY_ERROR_CLEAR
  mov x0, x21
  invoke PY_DECREF
  mov w0, w20
  invoke PY_GIL_RELEASE

.Lend:
  mov x0, x19
  ldr x1, [x19, REQUEST_BYTES]
  system_call __NR_munmap
  ldr x21, [sp, 32]
  ldp x19, x20, [sp, 16]
  ldp x29, x30, [sp], 48
  ret
stub_end:

  .section .note.GNU-stack, "", %progbits
