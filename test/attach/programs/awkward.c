// Awkward places for a thread to be borrowed in. awkward.py calls these; each ends at SIGUSR2.
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static volatile sig_atomic_t is_over;

static void end(int signal) { is_over = signal; }

static void begin(void) {
  signal(SIGUSR2, end);
  if (write(1, "ready\n", 6) < 0) abort();
}

#ifdef __x86_64__
#define KEPT "rax, rbx, rdx, rsi, rdi, r8, r9, r10, r11, r12, r13, r14, r15"
#define EACH_VECTOR ".irp n, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15\n"

// Returns 0 if registers, vector registers, flags, the red zone and errno all kept their values.
int hold_registers(void) {
  static long wrong;
  begin();
  errno = 77;
  __asm__ volatile(
      "sub $128, %%rsp\n"
      ".irp r, " KEPT "\n mov $0x5eed, %%\\r\n .endr\n"
      ".irp at, 8, 16, 64, 120, 128\n movq $0x5eed, -\\at(%%rsp)\n .endr\n"
      EACH_VECTOR "vcmptrueps %%ymm0, %%ymm0, %%ymm\\n\n .endr\n"
      "std\n stc\n"
      "1: mov %[is_over], %%ecx\n jrcxz 1b\n"
      "jnc 2f\n"
      ".irp r, " KEPT "\n cmp $0x5eed, %%\\r\n jne 2f\n .endr\n"
      ".irp at, 8, 16, 64, 120, 128\n cmpq $0x5eed, -\\at(%%rsp)\n jne 2f\n .endr\n"
      EACH_VECTOR "vmovmskps %%ymm\\n, %%ecx\n cmp $0xff, %%ecx\n jne 2f\n .endr\n"
      "pushf\n pop %%rcx\n bt $10, %%rcx\n jc 3f\n"
      "2: incq %[wrong]\n"
      "3: cld\n vzeroupper\n add $128, %%rsp\n"
      : [wrong] "+m"(wrong)
      : [is_over] "m"(is_over)
      : "rax", "rbx", "rcx", "rdx", "rsi", "rdi", "r8", "r9", "r10", "r11", "r12", "r13", "r14",
        "r15", "memory", "cc");
  return (int)wrong + (errno != 77);
}
#else
#define EACH_KEPT ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,30\n"
#define EACH_VECTOR \
  ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31\n"
// Fills the registers, spins until the end, and leaves `wrong` at 0 if each check passed.
#define HOLD(fill_vectors, check_vectors)                                                          \
  register long wrong __asm__("x27");                                                              \
  register volatile void *over __asm__("x28") = &is_over;                                          \
  __asm__ volatile(                                                                                \
      EACH_KEPT "mov x\\n, 0x500 + \\n\n .endr\n" fill_vectors "cmp x0, x0\n"                      \
      "1: ldr w26, [x28]\n cbz w26, 1b\n mov x27, 1\n b.ne 2f\n"                                   \
      EACH_KEPT "cmp x\\n, 0x500 + \\n\n b.ne 2f\n .endr\n" check_vectors "mov x27, 0\n 2:"        \
      : "=&r"(wrong)                                                                               \
      : "r"(over)                                                                                  \
      : "x0", "x1", "x2", "x3", "x4", "x5", "x6", "x7", "x8", "x9", "x10", "x11", "x12", "x13",    \
        "x14", "x15", "x16", "x17", "x18", "x19", "x20", "x21", "x22", "x23", "x24", "x25", "x26", \
        "x30", "v8", "v9", "v10", "v11", "v12", "v13", "v14", "v15", "memory", "cc");              \
  int outcome = (int)wrong

int hold_registers(void) {
  begin();
  errno = 77;
  HOLD(EACH_VECTOR "dup v\\n\\().2d, x1\n .endr\n",
       EACH_VECTOR "mov x0, v\\n\\().d[1]\n cmp x0, x1\n b.ne 2f\n .endr\n");
  return outcome + (errno != 77);
}

// Any system call clears the upper parts of these, and the predicates.
int hold_scalable_registers(void) {
  begin();
  HOLD("ptrue p1.d\n" EACH_VECTOR "dup z\\n\\().d, x1\n .endr\n",
       "cntp x0, p1, p1.d\n cmp x0, 4\n b.ne 2f\n"
       EACH_VECTOR "lastb x0, p1, z\\n\\().d\n cmp x0, x1\n b.ne 2f\n .endr\n");
  return outcome;
}
#endif

// Nearly all of its time goes to malloc and free, past their per-thread caches.
int churn_memory(void) {
  static unsigned char *blocks[512];
  int wrong = 0;
  begin();
  for (unsigned turn = 0; !is_over; turn++) {
    unsigned at = turn * 37 % 512;
    wrong += blocks[at] && *blocks[at] != (unsigned char)at;
    free(blocks[at]);
    blocks[at] = malloc(1100 + turn % 4099);
    *blocks[at] = (unsigned char)at;
  }
  return wrong;
}

static void linger(int signal) {
  begin();
  while (!is_over) usleep((unsigned)signal * 100);
  if (write(1, "leaving\n", 8) < 0) abort();
}

// For all that can be seen from outside, the handler has interrupted malloc.
int sit_in_handler(void) {
  signal(SIGUSR1, linger);
  return raise(SIGUSR1);
}
