#include <dirent.h>
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "borrow.h"
#include "commands.h"
#include "fail.h"
#include "processor.h"

// About five seconds, unless the machine is so busy that each look takes long.
#define MAX_ROUNDS 6000
#define MAX_SECONDS 30
#define PAUSE_MICROSECONDS 500
#define MAX_THREADS 4096
#define TRIES_PER_ROUND 16
#define ROUNDS_PER_SURVEY 100
#define ROUNDS_BEFORE_LAST_RESORT 200

// What stopping a thread may cost the program, least first.
typedef enum { ASLEEP, RUNNING, MAY_WAKE_EARLY, LAST_RESORT, UNSTOPPABLE } Cost;

typedef struct {
  pid_t id;
  Cost cost;
  bool is_main;
  long lot;
} Thread;

static void read_about(pid_t pid, pid_t thread, const char *what, char *text, int room) {
  char path[64];
  snprintf(path, sizeof path, "/proc/%d/task/%d/%s", pid, thread, what);
  FILE *file = fopen(path, "r");
  if (!file || !fgets(text, room, file)) text[0] = 0;
  if (file) fclose(file);
}

static Cost cost_of(pid_t pid, pid_t thread) {
  char text[256];
  read_about(pid, thread, "stat", text, sizeof text);
  const char *name_end = strrchr(text, ')');
  char state = name_end ? name_end[2] : 0;
  if (state == 'R') return RUNNING;
  if (state != 'S') return UNSTOPPABLE;
  read_about(pid, thread, "syscall", text, sizeof text);
  if (text[0] == 'r') return RUNNING;
  switch (atoi(text)) {
    case SYS_futex:
    case SYS_nanosleep:
    case SYS_clock_nanosleep:
    case SYS_restart_syscall:
    case SYS_pselect6:
    case SYS_ppoll:
    case SYS_wait4:
#ifdef SYS_select
    case SYS_select:
    case SYS_poll:
    case SYS_pause:
#endif
      return ASLEEP;
    // These return after a part of their data, and the stub cannot carry on with them.
    case SYS_writev:
    case SYS_sendmsg:
    case SYS_sendfile:
      return LAST_RESORT;
    // epoll_wait, and a socket with a time-out, fail with EINTR. Python calls them again.
    default:
      return MAY_WAKE_EARLY;
  }
}

// The main thread comes late: a signal that it misses while stopped goes to another thread, and
// does not wake it.
static int compare_threads(const void *left, const void *right) {
  const Thread *a = left, *b = right;
  if (a->cost != b->cost) return (int)a->cost - (int)b->cost;
  if (a->is_main != b->is_main) return a->is_main - b->is_main;
  return (a->lot > b->lot) - (a->lot < b->lot);
}

static size_t list_threads(pid_t pid, Thread *threads) {
  char path[64];
  snprintf(path, sizeof path, "/proc/%d/task", pid);
  DIR *folder = opendir(path);
  if (!folder) fail_in("listing its threads");
  size_t count = 0;
  for (struct dirent *entry; count < MAX_THREADS && (entry = readdir(folder));) {
    pid_t id = atoi(entry->d_name);
    if (id > 0) threads[count++] = (Thread){id, cost_of(pid, id), id == pid, random()};
  }
  closedir(folder);
  qsort(threads, count, sizeof *threads, compare_threads);
  return count;
}

static void give_up(int signal) {
  static const char MESSAGE[] = "no-safe-point: \n";
  (void)signal;
  // Leaving lets go of a thread that never came to a stop.
  _exit(write(STDERR_FILENO, MESSAGE, sizeof MESSAGE - 1) < 0 ? 2 : EXIT_FAILURE);
}

void run_python(pid_t pid, const char *script) {
  static Thread threads[MAX_THREADS];
  check_processor();
  signal(SIGALRM, give_up);
  alarm(MAX_SECONDS);
  open_memory(pid);

  Survey survey = {0};
  bool has_started = false;
  for (int round = 0; round < MAX_ROUNDS; round++, usleep(PAUSE_MICROSECONDS)) {
    if (!has_started || round % ROUNDS_PER_SURVEY == 0) has_started = survey_target(pid, &survey);
    if (survey.mappings.count == 0) fail("gone", "");
    if (!has_started) continue;
    size_t count = list_threads(pid, threads), tries = 0, refusals = 0;
    Cost limit = round < ROUNDS_BEFORE_LAST_RESORT ? MAY_WAKE_EARLY : LAST_RESORT;
    // Many sleepers, none of them safe, must not keep the others from their turn.
    size_t most = TRIES_PER_ROUND * (1 + (size_t)round);
    for (; tries < count && tries < most && threads[tries].cost <= limit; tries++) {
      errno = 0;
      if (borrow_thread(&survey, threads[tries].id, script)) return;
      refusals += errno == EPERM;
    }
    // One refusal may be a thread that is ending, or another injector's brief visit.
    if (round >= ROUNDS_BEFORE_LAST_RESORT && tries > 0 && refusals == tries)
      fail("denied", "ptrace: Operation not permitted");
  }
  fail("no-safe-point", "");
}
