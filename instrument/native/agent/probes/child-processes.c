// Child processes being started, signalled and waited for. A child goes by its program's name, and
// its arguments are never read.
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "interpreter/objects.h"
#include "outside/children.h"
#include "probes/probes.h"
#include "probes/system-probes.h"
#include "state/thread-io.h"

/** The path in a `bytes` or a `str`, if it is a program. What is not may be a whole command line.
 */
static const char *program_in(PyObject *path, char *buffer) {
  bool is_bytes = path && path->type == &PyBytes_Type;
  const char *text =
      is_bytes ? (char *)((PyBytes *)path)->bytes : copy_text(STEADY, path, buffer, PATH_BYTES);
  return access(text, X_OK) == 0 ? text : NULL;
}

/** `_posixsubprocess.fork_exec`, under `subprocess` and asyncio's subprocesses. */
PyObject *child_starts(Call *call) {
  // The positions of the paths to try, and of the parent's ends of stdin, stdout and stderr.
  enum { PATHS = 1 };
  static const int PIPES[] = {7, 8, 10};
  PyObject *result = proceed(call), *paths = argument(call, PATHS, NULL);
  if (!result || !still_recording(call)) return result;
  char buffer[PATH_BYTES];
  const char *program = NULL;
  bool is_list = paths->type == &PyList_Type;
  // A list keeps its size where a tuple does.
  ssize_t count = is_list || paths->type == &PyTuple_Type ? ((PyTuple *)paths)->size : 0;
  for (ssize_t at = 0; at < count && !program; at++) {
    program = program_in((is_list ? PyList_GetItem : PyTuple_GetItem)(paths, at), buffer);
  }
  pid_t pid = number_of(result);
  if (program) note_child(pid, program);
  for (int stream = 0; stream < 3; stream++) {
    double descriptor = number_of(argument(call, PIPES[stream], NULL));
    if (descriptor >= 0) note_child_pipe(pid, stream, descriptor);
  }
  return result;
}

/** `os.posix_spawn`, which `subprocess` prefers where it can. */
PyObject *child_spawns(Call *call) {
  PyObject *result = proceed(call);
  if (!result || !still_recording(call)) return result;
  char buffer[PATH_BYTES];
  const char *program = program_in(argument(call, 0, NULL), buffer);
  pid_t pid = number_of(result);
  if (program) note_child(pid, program);
  // The parent's ends of the pipes are variables of `Popen._posix_spawn`.
  Frame *frame = frame_of(call->thread);
  PyObject *const pipes[] = {words.p2cwrite, words.c2pread, words.errread};
  for (int stream = 0; frame && stream < 3; stream++) {
    double descriptor = number_of(variable(frame, pipes[stream]));
    if (descriptor >= 0) note_child_pipe(pid, stream, descriptor);
  }
  return result;
}

/** multiprocessing waits for a process by polling a pipe, its sentinel, that closes when it ends.
 */
void sentinel_made(Thread *thread, PyObject *popen, PyObject *sentinel) {
  char name[NAME_BYTES];
  Frame *frame = frame_of(thread);
  double pid = number_of(field(popen, words.pid)), descriptor = number_of(sentinel);
  if (!frame || !(pid > 0 && descriptor >= 0)) return;
  PyObject *process = variable(frame, words.process_obj);
  note_child(pid, copy_text(STEADY, field(process, words._name), name, sizeof name));
  note_child_pipe(pid, 3, descriptor);
}

long signals_process(SystemCall *call) {
  if (integer_at(call, 1)) note_child_signalled(integer_at(call, 0));
  return perform(call);
}

static void await_child(SystemCall *call, pid_t pid, int options) {
  if (!call->thread || options & WNOHANG) return;
  Peer peer = child_peer(pid);
  begin_io(call->thread, &peer, 0, true);
}

static void note_ending(Thread *thread, pid_t pid, int signal, int status) {
  if (!thread) return;
  thread->now.io.reaped = pid;
  if ((signal || status) && !was_child_signalled(pid)) {
    thread->now.io.failed_child = (ChildEnding){pid, signal, status};
  }
}

long waits_for_pid(SystemCall *call) {
  int *status = pointer_at(call, 1);
  await_child(call, integer_at(call, 0), integer_at(call, 2));
  long result = perform(call);
  if ((int)result <= 0 || !status) return result;
  if (WIFSIGNALED(*status)) note_ending(call->thread, result, WTERMSIG(*status), 0);
  if (WIFEXITED(*status)) note_ending(call->thread, result, 0, WEXITSTATUS(*status));
  return result;
}

long waits_for_id(SystemCall *call) {
  siginfo_t *info = pointer_at(call, 2);
  int options = integer_at(call, 3);
  await_child(call, integer_at(call, 0) == P_PID ? integer_at(call, 1) : 0, options);
  long result = perform(call);
  if ((int)result != 0 || !info || !info->si_pid || options & WNOWAIT) return result;
  if (info->si_code == CLD_EXITED) note_ending(call->thread, info->si_pid, 0, info->si_status);
  if (info->si_code == CLD_KILLED || info->si_code == CLD_DUMPED) {
    note_ending(call->thread, info->si_pid, info->si_status, 0);
  }
  return result;
}
