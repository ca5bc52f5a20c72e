#include <arpa/inet.h>
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <unistd.h>

#include "commands.h"
#include "fail.h"

typedef union {
  struct sockaddr any;
  struct sockaddr_in v4;
  struct sockaddr_in6 v6;
} Address;

static bool enter(pid_t pid, const char *kind) {
  char path[64];
  snprintf(path, sizeof path, "/proc/%d/ns/%s", pid, kind);
  int namespace = open(path, O_RDONLY);
  return namespace >= 0 && setns(namespace, 0) == 0;
}

static bool pass_on(int from, int to) {
  char bytes[1 << 14];
  ssize_t count = read(from, bytes, sizeof bytes);
  for (ssize_t done = 0, written; done < count; done += written)
    if ((written = write(to, bytes + done, (size_t)(count - done))) < 0) return false;
  return count > 0;
}

void enter_network(pid_t pid) {
  // The owner of a rootless container has the right only inside its user namespace.
  if (!enter(pid, "net") && !(enter(pid, "user") && enter(pid, "net")))
    fail("no-network", "setns was refused");
}

void relay(pid_t pid, const char *host, int port) {
  enter_network(pid);
  Address address = {0};
  if (inet_pton(AF_INET, host, &address.v4.sin_addr) == 1)
    address.any.sa_family = AF_INET;
  else if (inet_pton(AF_INET6, host, &address.v6.sin6_addr) == 1)
    address.any.sa_family = AF_INET6;
  address.v4.sin_port = htons((uint16_t)port);
  socklen_t bytes = sizeof address;
  int connection = socket(address.any.sa_family, SOCK_STREAM, 0);
  if (connection < 0 || connect(connection, &address.any, bytes) != 0 ||
      getsockname(connection, &address.any, &bytes) != 0)
    fail_in("connect");
  // By this port, the caller sees who has accepted the connection before it sends anything.
  fprintf(stderr, "%d\n", ntohs(address.v4.sin_port));

  struct pollfd ends[] = {{STDIN_FILENO, POLLIN, 0}, {connection, POLLIN, 0}};
  while (poll(ends, 2, -1) > 0) {
    if (ends[0].revents && !pass_on(STDIN_FILENO, connection)) return;
    if (ends[1].revents && !pass_on(connection, STDOUT_FILENO)) return;
  }
}
