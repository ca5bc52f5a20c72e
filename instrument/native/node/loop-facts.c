// What the system and libuv know, and Node does not tell.
#define _GNU_SOURCE
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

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
