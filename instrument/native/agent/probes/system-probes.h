// The functions of the C library that are probed, in every library that the process has loaded.
// That is how drivers written in C show their peers.
#pragma once
#include "hooks/system-call.h"

// Each function with its probe.
// clang-format off
#define SYSTEM_CALLS(X) \
  X(__poll_chk, polls) X(__read_chk, reads) X(__recv_chk, receives_checked) X(accept, accepts) \
  X(accept4, accepts) X(close, closes) X(connect, connects) X(dup2, replaces_descriptor) \
  X(dup3, replaces_descriptor) X(epoll_ctl, changes_epoll) X(epoll_pwait, waits_on_epoll) \
  X(epoll_wait, waits_on_epoll) X(fdatasync, uses_file) X(flock, uses_file) X(fsync, uses_file) \
  X(getaddrinfo, looks_up_host) X(kill, signals_process) X(killpg, signals_process) \
  X(poll, polls) X(ppoll, polls_precisely) X(read, reads) X(readv, reads_parts) \
  X(recv, receives) X(recvfrom, receives) X(recvmsg, receives_message) X(select, selects) \
  X(send, writes) X(sendfile, sends_file) X(sendfile64, sends_file) X(sendmsg, sends_message) \
  X(sendto, writes) X(shutdown, shuts_down) X(socket, makes_descriptor) X(wait4, waits_for_pid) \
  X(waitid, waits_for_id) X(waitpid, waits_for_pid) X(write, writes) X(writev, writes_parts)
// clang-format on

#define DECLARE_SYSTEM_PROBE(function, probe) long probe(SystemCall *call);
SYSTEM_CALLS(DECLARE_SYSTEM_PROBE)
