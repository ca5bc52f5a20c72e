#include "outside/blocked-calls.h"

#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/wait.h>

#include "base/digits.h"
#include "outside/children.h"
#include "outside/system-files.h"

enum { MAX_POLLED = 16 };

static const Peer NOBODY = {.kind = NO_PEER};

static Peer peer_of_poll(uintptr_t address, size_t count) {
  struct pollfd polled[MAX_POLLED];
  size_t bytes = (count < MAX_POLLED ? count : MAX_POLLED) * sizeof *polled;
  // The call may return meanwhile, and its memory be freed.
  struct iovec local = {polled, bytes}, remote = {(void *)address, bytes};
  if (process_vm_readv(getpid(), &local, 1, &remote, 1, 0) != (ssize_t)bytes) return NOBODY;
  Channel *chosen = NULL;
  for (size_t at = 0; at < bytes / sizeof *polled; at++) {
    Channel *channel = channel_of(polled[at].fd);
    if (rank_of(channel) > rank_of(chosen)) chosen = channel;
  }
  return chosen ? chosen->peer : NOBODY;
}

Peer peer_of_blocked_thread(pid_t tid) {
  // The call's number in decimal, and then its arguments in hexadecimal.
  char path[48], text[256];
  snprintf(path, sizeof path, "/proc/self/task/%d/syscall", tid);
  const char *first = strstr(read_system_file(path, text, sizeof text), " 0x");
  const char *second = first ? strstr(first + 1, " 0x") : NULL;
  if (!second || text[0] == '-') return NOBODY;
  uint64_t subject = number_in(first + 3, 16), next = number_in(second + 3, 16);
  switch (number_in(text, 10)) {
    // clang-format off
    case SYS_read: case SYS_readv: case SYS_recvfrom: case SYS_recvmsg: case SYS_write:
    case SYS_writev: case SYS_sendto: case SYS_sendmsg: case SYS_accept: case SYS_accept4:
    case SYS_flock: case SYS_fsync: case SYS_fdatasync:
      // clang-format on
      return channel_of(subject) ? channel_of(subject)->peer : NOBODY;
#ifdef SYS_poll
    case SYS_poll:
#endif
    case SYS_ppoll:
      return peer_of_poll(subject, next);
    case SYS_wait4:
      return child_peer(subject);
    case SYS_waitid:
      return child_peer(subject == P_PID ? next : 0);
    default:
      return NOBODY;
  }
}
