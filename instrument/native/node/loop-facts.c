// What the system and libuv know, and Node does not tell.
#define _GNU_SOURCE
#ifdef __linux__
#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>
#endif

#include "watch.h"

double socket_silence(int descriptor) {
#ifdef __linux__
  struct tcp_info info;
  socklen_t bytes = sizeof info;
  if (!getsockopt(descriptor, IPPROTO_TCP, TCP_INFO, &info, &bytes)) {
    // The kernel counts its ticks, and one may fall within any stretch, however short.
    struct timespec tick = {0};
    clock_getres(CLOCK_MONOTONIC_COARSE, &tick);
    double silence = info.tcpi_last_data_recv * 1e6;
    return silence > tick.tv_nsec + 1e6 ? silence : 0;
  }
#else
  (void)descriptor;
#endif
  return -1;
}

// Reading it takes some microseconds.
#define CORE_WAIT_EVERY_NS 5e6

void write_core_wait(Watch *watch) {
#ifdef __linux__
  double now = uv_hrtime();
  if (now - watch->core_wait_at < CORE_WAIT_EVERY_NS || !has_room(watch, 1)) return;
  watch->core_wait_at = now;
  char line[80] = {0};
  int file = open("/proc/thread-self/schedstat", O_RDONLY | O_CLOEXEC);
  if (file < 0) return;
  unsigned long long running, waiting;
  if (read(file, line, sizeof line - 1) > 0 && sscanf(line, "%llu %llu", &running, &waiting) == 2) {
    double waited = waiting;
    write_event(watch, now, EVENT_CORE_WAIT, (uint32_t[5]){watch->words[WORD_THREAD]}, &waited);
  }
  close(file);
#else
  (void)watch;
#endif
}

uint32_t active_requests(Env env) {
  // The public start of `uv_loop_t`, which is part of libuv's stable binary interface.
  struct {
    void *data;
    unsigned active_handles;
    void *handle_queue[2];
    unsigned active_requests;
  } *loop;
  return napi_get_uv_event_loop(env, (void **)&loop) ? 0 : loop->active_requests;
}
