#pragma once

// The vector registers are saved with the others.
#define VECTOR_BYTES 0

#define SAVED_SIGNAL_STACK 144
#define SAVED_X0 312
#define SAVED_PC 568

#ifndef __ASSEMBLER__
#include <signal.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/user.h>

#define ELF_MACHINE EM_AARCH64
#define FIRST_GLIBC "GLIBC_2.17"
// `mov x8, 139; svc 0`, to which a signal handler returns.
#define HANDLER_RETURN_CODE "\x68\x11\x80\xd2\x01\x00\x00\xd4"
// A return address may carry a signature in the other bits.
#define ADDRESS_BITS ((1ull << 48) - 1)

typedef struct user_regs_struct Registers;

// No instruction can jump without a register to hold the address, so only the kernel can put all of
// them back. It does that from the frame of a signal, which this imitates.
typedef struct {
  siginfo_t unused;
  ucontext_t context;
} SavedRegisters;

_Static_assert(offsetof(SavedRegisters, context.uc_stack) == SAVED_SIGNAL_STACK, "uc_stack");
_Static_assert(offsetof(SavedRegisters, context.uc_mcontext.regs) == SAVED_X0, "regs");
_Static_assert(offsetof(SavedRegisters, context.uc_mcontext.pc) == SAVED_PC, "pc");
#endif
