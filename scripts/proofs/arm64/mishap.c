// Preloaded into the injector, this has it die before a step, or pause before its first write. The
// tests on x64 use strace for that, which is too slow under emulation.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static long step(const char *name, long a, long b, long c, long d) {
  static int steps, writes;
  const char *last = getenv("DIE_AT_STEP"), *seconds = getenv("PAUSE_AT_WRITE");
  if (last && ++steps == atoi(last)) raise(SIGKILL);
  if (seconds && strcmp(name, "pwrite") == 0 && writes++ == 0) sleep(atoi(seconds));
  return ((long (*)(long, long, long, long))dlsym(RTLD_NEXT, name))(a, b, c, d);
}

#define WRAP(name)                                                 \
  long wrap_##name(long a, long b, long c, long d) __asm__(#name); \
  long wrap_##name(long a, long b, long c, long d) { return step(#name, a, b, c, d); }

WRAP(ptrace)
WRAP(waitid)
WRAP(pwrite)
