#ifdef __linux__
#define _GNU_SOURCE
#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "host.h"
#include "system.h"

#define ACCESS (PROT_READ | PROT_WRITE)

char *map_ring(int descriptor, size_t ring_bytes, size_t bytes) {
  char *memory = mmap(NULL, bytes, ACCESS, MAP_PRIVATE | MAP_ANON, -1, 0);
  if (memory == MAP_FAILED) return NULL;
  if (mmap(memory, ring_bytes, ACCESS, MAP_SHARED | MAP_FIXED, descriptor, 0) == memory) {
    return memory;
  }
  munmap(memory, bytes);
  return NULL;
}

void let_go_of_file(void *memory, size_t ring_bytes) {
  mmap(memory, ring_bytes, ACCESS, MAP_PRIVATE | MAP_ANON | MAP_FIXED, -1, 0);
}

void unmap_ring(void *memory, size_t bytes) { munmap(memory, bytes); }

bool start_quiet_thread(void *thread, void (*run)(void *), void *argument) {
  sigset_t all, previous;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &previous);
  int error = uv_thread_create(thread, run, argument);
  pthread_sigmask(SIG_SETMASK, &previous, NULL);
  return error == 0;
}

uint32_t own_thread_id(void) { return syscall(SYS_gettid); }

double own_cpu_time(void) { return read_cpu_clock(CLOCK_THREAD_CPUTIME_ID); }

intptr_t own_cpu_clock(void) {
  clockid_t clock = CLOCK_PROCESS_CPUTIME_ID;
  pthread_getcpuclockid(pthread_self(), &clock);
  return clock;
}

double read_cpu_clock(intptr_t clock) {
  struct timespec used = {0};
  clock_gettime(clock, &used);
  return used.tv_sec * 1e9 + used.tv_nsec;
}
#endif
