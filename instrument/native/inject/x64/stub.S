// The code that runs inside the target. It needs nothing from the injector once it has started, so
// the injector may die at any moment. It is the same for every attach, and holds no address.
#include <asm/unistd.h>

#include "registers.h"
#include "request.h"

  .intel_syntax noprefix

.macro system_call number
  mov eax, \number
  syscall
.endm

.macro invoke function
  call [rbx + REQUEST_FUNCTIONS + 8 * \function]
.endm

.macro set_mask field
  mov edi, SIG_SETMASK
  lea rsi, [rbx + \field]
  xor edx, edx
  mov r10d, MASK_BYTES
  system_call __NR_rt_sigprocmask
.endm

.macro vectors instruction
  mov rcx, [rbx + REQUEST_VECTORS]
  mov eax, VECTOR_FEATURES
  xor edx, edx
  \instruction [rcx]
.endm

  .section .rodata
  .globl stub_start, stub_entry, stub_end
stub_start:
  .ascii "weftstub"

// The borrowed thread starts a new one and goes back. rbx = rsp = the request; rbp = its registers.
stub_entry:
  cld
  set_mask REQUEST_QUIET_MASK
  vectors xsave64
  invoke ERRNO_LOCATION
  mov r12, rax
  mov r13d, [rax]

  // The new thread needs a copy of the request that outlives this stack frame.
  xor edi, edi
  mov rsi, [rbx + REQUEST_BYTES]
  mov edx, READ_WRITE
  mov r10d, PRIVATE_ANONYMOUS
  mov r8, -1
  xor r9d, r9d
  system_call __NR_mmap
  test rax, rax
  js .Lgo_back
  mov r14, rax
  mov rdi, rax
  mov rcx, rsi
  mov rsi, rbx
  rep movsb

  lea rdi, [rbx + REQUEST_ATTRIBUTES]
  invoke PTHREAD_ATTR_INIT
  lea rdi, [rbx + REQUEST_ATTRIBUTES]
  mov esi, THREAD_STACK_BYTES
  invoke PTHREAD_ATTR_SET_STACK_SIZE
  lea rdi, [rbx + REQUEST_SCRATCH]
  lea rsi, [rbx + REQUEST_ATTRIBUTES]
  lea rdx, [rip + .Lnew_thread]
  mov rcx, r14
  invoke PTHREAD_CREATE
  test eax, eax
  jz .Lgo_back
  mov rdi, r14
  mov rsi, [rbx + REQUEST_BYTES]
  system_call __NR_munmap

.Lgo_back:
  mov [r12], r13d
  vectors xrstor64

  // A signal that came meanwhile must end the thread's system call as it would have. Otherwise
  // its handler would run here, and the call would start again and sleep through it.
  lea rdi, [rbx + REQUEST_SCRATCH]
  mov esi, MASK_BYTES
  system_call __NR_rt_sigpending
  mov r12, [rdi]
  and r12, [rbx + REQUEST_INTERRUPTERS]
.Lnext_signal:
  bsf rdi, r12
  jz .Lunblock
  btr r12, rdi
  inc edi
  xor esi, esi
  lea rdx, [rbx + REQUEST_SCRATCH]
  mov r10d, MASK_BYTES
  system_call __NR_rt_sigaction
  mov rax, [rdx + 8]
  test rax, [rbx + REQUEST_RESTART_FLAG]
  jnz .Lnext_signal
  mov rax, [rbx + REQUEST_INTERRUPTED_RESULT]
  mov [rbp + SAVED_RAX], rax
  mov rax, [rbx + REQUEST_INTERRUPTED_PC]
  mov [rbp + SAVED_RIP], rax
  and qword ptr [rbx + REQUEST_UNFINISHED_CALL], 0
.Lunblock:
  set_mask REQUEST_OWN_MASK

  // A blocking write that the stop cut short goes on from where it got to.
  mov rax, [rbx + REQUEST_UNFINISHED_CALL]
  test rax, rax
  jz .Lrestore
  mov rdi, [rbp + SAVED_RDI]
  mov rsi, [rbp + SAVED_RSI]
  mov rdx, [rbp + SAVED_RDX]
  mov r10, [rbp + SAVED_R10]
  mov r8, [rbp + SAVED_R8]
  mov r9, [rbp + SAVED_R9]
  add rsi, [rbp + SAVED_RAX]
  sub rdx, [rbp + SAVED_RAX]
  syscall
  test rax, rax
  js .Lrestore
  add [rbp + SAVED_RAX], rax

.Lrestore:
  mov rsp, rbp
  .irp register, rax, rdi, rsi, rdx, r10, r8, r9, rcx, r11, rbx, rbp, r12, r13, r14, r15
  pop \register
  .endr
  popfq
  ret RED_ZONE

// The new thread holds no lock, so it may wait for any, the GIL included. rdi = its request.
.Lnew_thread:
  push rbx
  push rbp
  push r12
  mov rbx, rdi
  mov edi, PR_SET_NAME
  lea rsi, [rbx + REQUEST_THREAD_NAME]
  system_call __NR_prctl
  invoke PTHREAD_SELF
  mov rdi, rax
  invoke PTHREAD_DETACH

  // The interpreter may be starting, or shutting down.
  mov ebp, STARTUP_PAUSES
.Lawait_interpreter:
  invoke PY_IS_INITIALIZED
  test eax, eax
  jnz .Lrun
  lea rdi, [rbx + REQUEST_PAUSE]
  xor esi, esi
  system_call __NR_nanosleep
  dec ebp
  jnz .Lawait_interpreter
  jmp .Lend

  // The script has globals of its own, and its errors are not the program's to print.
.Lrun:
  invoke PY_GIL_ENSURE
  mov ebp, eax
  invoke PY_DICT_NEW
  mov r12, rax
  test rax, rax
  jz .Lrelease
  lea rdi, [rbx + REQUEST_SCRIPT]
  mov esi, PY_FILE_INPUT
  mov rdx, rax
  mov rcx, rax
  xor r8d, r8d
  invoke PY_RUN_STRING
  mov rdi, rax
  invoke PY_DECREF
.Lrelease:
  invoke PY_ERROR_CLEAR
  mov rdi, r12
  invoke PY_DECREF
  mov edi, ebp
  invoke PY_GIL_RELEASE

.Lend:
  mov rdi, rbx
  mov rsi, [rbx + REQUEST_BYTES]
  system_call __NR_munmap
  pop r12
  pop rbp
  pop rbx
  ret
stub_end:

  .section .note.GNU-stack, "", @progbits
