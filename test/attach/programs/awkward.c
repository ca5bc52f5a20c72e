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
