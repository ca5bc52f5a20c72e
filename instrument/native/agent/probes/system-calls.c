#include "probes/system-calls.h"

#include <sys/syscall.h>
#include <unistd.h>

#include "interpreter/imports.h"
#include "outside/children.h"
#include "probes/descriptors.h"
#include "probes/system-probes.h"
#include "probes/transfers.h"

#define POSITION(function, probe) AT_##function,
enum { SYSTEM_CALLS(POSITION) AT_syscall, IMPORT_COUNT };

static Import imports[IMPORT_COUNT];

static ALWAYS_INLINE long enter(SystemProbe probe, SystemCall *call) {
  Thread *thread = known_thread();
  call->error = *(call->errno_at = thread ? thread->errno_at : &errno);
  // A signal handler may interrupt one call with another.
  if (thread && !thread->now.io.is_in_call) (call->thread = thread)->now.io.is_in_call = true;
  long result = probe(call);
  if (call->thread) thread->now.io.is_in_call = false;
  *call->errno_at = call->error;
  return result;
}

/** Whether the probe has nothing to do once the call returns, which saves coming back to it. */
static ALWAYS_INLINE bool passes(SystemProbe probe, int descriptor) {
  return probe == writes ? is_plain_write(descriptor)
                         : probe == receives && is_plain_read(descriptor);
}

static HOT __typeof__(*(SystemFunction)0) on_recv, on_send;

#define DEFINE_ENTRY(function, probe)                                              \
  static long on_##function(long a, long b, long c, long d, long e, long f) {      \
    SystemFunction original = imports[AT_##function].original;                     \
    if (!recording || passes(probe, a)) return original(a, b, c, d, e, f);         \
    return enter(probe, &(SystemCall){original, .arguments = {a, b, c, d, e, f}}); \
  }
SYSTEM_CALLS(DEFINE_ENTRY)

/** libuv closes its descriptors with this, and Python opens one that stands for a child. */
static long on_syscall(long number, long a, long b, long c, long d, long e, long f) {
  enum { PIDFD_OPEN = 434 };
  if (number == SYS_close && recording) forget_descriptor(a);
  long result = ((__typeof__(on_syscall) *)imports[AT_syscall].original)(number, a, b, c, d, e, f);
  if (number == PIDFD_OPEN && recording && result >= 0) note_child_pipe(a, 3, result);
  return result;
}

#define IMPORT(function, probe) {#function, on_##function, NULL},
static Import imports[IMPORT_COUNT] HOT_DATA = {SYSTEM_CALLS(IMPORT) IMPORT(syscall, )};

void watch_new_libraries(void) { redirect_in_libraries(imports, IMPORT_COUNT); }

/** The process in which the libraries were changed. */
static pid_t changed_in;

void watch_system_calls(void) {
  own_descriptors();
  find_listeners();
  if (changed_in) return;
  changed_in = getpid();
  watch_new_libraries();
}

void unwatch_system_calls(void) {
  forget_channels();
  forget_children();
  // In a fork, a thread that is gone may have left the loader locked. The probes stay, and are
  // idle.
  if (changed_in != getpid()) return;
  changed_in = 0;
  restore_in_libraries(imports, IMPORT_COUNT);
}
