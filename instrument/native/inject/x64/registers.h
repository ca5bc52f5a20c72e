#pragma once

// x87, SSE, AVX and AVX-512: all that the C library may change.
#define VECTOR_FEATURES 0xff
#define VECTOR_BYTES 3072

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
#include <sys/user.h>

#define ELF_MACHINE EM_X86_64
#define FIRST_GLIBC "GLIBC_2.2.5"
// `mov rax, 15; syscall`, to which a signal handler returns.
#define HANDLER_RETURN_CODE "\x48\xc7\xc0\x0f\x00\x00\x00\x0f\x05"
#define ADDRESS_BITS UINT64_MAX

typedef struct user_regs_struct Registers;

// In the order in which the stub pops them.
typedef struct {
  uint64_t rax, rdi, rsi, rdx, r10, r8, r9, rcx, r11, rbx, rbp, r12, r13, r14, r15, flags, rip;
} SavedRegisters;

_Static_assert(offsetof(SavedRegisters, r9) == SAVED_R9, "r9");
_Static_assert(offsetof(SavedRegisters, rip) == SAVED_RIP, "rip");
#endif
