#include "register-sets.h"

#include <elf.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/uio.h>

#include "fail.h"

// Older headers lack these.
enum { SET_SVE = 0x405, SET_STREAMING_SVE = 0x40b, SET_MATRIX = 0x40c, SET_SHADOW_STACK = 0x410 };

// How each scalable set begins. Its registers follow in the same order as in a signal frame.
typedef struct {
  uint32_t bytes, most_bytes;
  uint16_t vector_bytes, most_vector_bytes, flags, unused;
} ScalableHeader;
enum { HOLDS_SCALABLE_REGISTERS = 1 };
_Static_assert(sizeof(ScalableHeader) == sizeof(struct sve_context), "one replaces the other");

bool read_set(pid_t thread, int set, void *bytes, size_t count) {
  return ptrace(PTRACE_GETREGSET, thread, (long)set, &(struct iovec){bytes, count}) == 0;
}

bool write_set(pid_t thread, int set, void *bytes, size_t count) {
  return ptrace(PTRACE_SETREGSET, thread, (long)set, &(struct iovec){bytes, count}) == 0;
}

// A processor without the set gives zeros.
static ScalableHeader header_of(pid_t thread, int set) {
  ScalableHeader header = {0};
  read_set(thread, set, &header, sizeof header);
  return header;
}

static bool is_using_matrices(pid_t thread) {
  return header_of(thread, SET_STREAMING_SVE).flags & HOLDS_SCALABLE_REGISTERS ||
         header_of(thread, SET_MATRIX).bytes > sizeof(ScalableHeader);
}

bool save_vectors(pid_t thread, mcontext_t *context) {
  uint64_t shadow_stack[3] = {0};
  read_set(thread, SET_SHADOW_STACK, shadow_stack, sizeof shadow_stack);
  if (shadow_stack[0] & 1) fail("shadow-stack", "");

  struct user_fpsimd_struct plain;
  if (is_using_matrices(thread) || !read_set(thread, NT_PRFPREG, &plain, sizeof plain))
    return false;
  struct fpsimd_context *first = (void *)context->__reserved;
  *first = (struct fpsimd_context){
      .head = {FPSIMD_MAGIC, sizeof *first}, .fpsr = plain.fpsr, .fpcr = plain.fpcr};
  memcpy(first->vregs, plain.vregs, sizeof plain.vregs);

  ScalableHeader header = header_of(thread, SET_SVE);
  if (!(header.flags & HOLDS_SCALABLE_REGISTERS)) return true;
  // 32 vectors, and 17 predicates with a bit for each byte of one. Records are 16 bytes apart.
  uint32_t bytes =
      (sizeof header + 32 * header.vector_bytes + 17 * header.vector_bytes / 8 + 15) & ~15u;
  struct sve_context *second = (void *)(first + 1);
  // An empty record ends the list.
  if (sizeof *first + bytes + 16 > sizeof context->__reserved) return false;
  if (!read_set(thread, SET_SVE, second, bytes)) return false;
  *second = (struct sve_context){.head = {SVE_MAGIC, bytes}, .vl = header.vector_bytes};
  return true;
}
