#include "outside/channels.h"

#include <arpa/inet.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/id-cache.h"
#include "outside/host-names.h"

enum { MAX_DESCRIPTORS = 1 << 17, PORTS = 1 << 16 };

// Only the pages of descriptors that are in use take memory.
static Channel channels[MAX_DESCRIPTORS] PAGE_ALIGNED;
static uint8_t listening[PORTS / 8];
static _Atomic uint32_t serials;

typedef union {
  struct sockaddr any;
  struct sockaddr_in v4;
  struct sockaddr_in6 v6;
  struct sockaddr_un local;
  struct sockaddr_storage room;
} Address;

static Address address_of(int descriptor, __typeof__(getsockname) *get_name) {
  Address address = {.room = {0}};
  get_name(descriptor, &address.any, &(socklen_t){sizeof address - 1});
  return address;
}

static bool is_internet(const Address *address) {
  return address->any.sa_family == AF_INET || address->any.sa_family == AF_INET6;
}

/** The port is in the same place in both versions of IP. */
static uint32_t port_of(const Address *address) {
  return is_internet(address) ? ntohs(address->v4.sin_port) : 0;
}

/** An abstract Unix socket's name begins with a zero byte. */
static bool has_path(const Address *address) {
  const char *path = address->local.sun_path;
  return address->any.sa_family == AF_UNIX && (path[0] || path[1]);
}

static void name_after(Peer *peer, const Address *address) {
  const char *path = address->local.sun_path;
  char host[HOST_NAME_BYTES];
  if (is_internet(address)) {
    name_host(&address->any, host);
    snprintf(peer->name, sizeof peer->name, "%s:%u", host, port_of(address));
  } else if (has_path(address)) {
    snprintf(peer->name, sizeof peer->name, "%s%.107s", path[0] ? "" : "@", path + !path[0]);
  }
}

static int option_of(int descriptor, int option) {
  int value = 0;
  getsockopt(descriptor, SOL_SOCKET, option, &value, &(socklen_t){sizeof value});
  return value;
}

static void describe_socket(Channel *channel, int descriptor) {
  Peer *peer = &channel->peer;
  Address own = address_of(descriptor, getsockname), other = address_of(descriptor, getpeername);
  uint32_t port = port_of(&own);
  channel->expects_answers = option_of(descriptor, SO_TYPE) == SOCK_STREAM;
  if (!other.any.sa_family) {
    // A datagram socket that is bound but not connected waits for anybody, as a listener does.
    bool listens = channel->expects_answers ? option_of(descriptor, SO_ACCEPTCONN) : (int)port;
    if (!listens) return;
    if (port && channel->expects_answers) listening[port / 8] |= 1 << port % 8;
    peer->kind = PEER_KIND_LISTENER;
    name_after(peer, &own);
  } else if (has_path(&own) || listening[port / 8] & 1 << port % 8) {
    peer->kind = PEER_KIND_CLIENT;
    peer->number = port_of(&other);
  } else if (port || has_path(&other)) {
    peer->kind = PEER_KIND_NETWORK;
    peer->number = port ?: peer->number;
    name_after(peer, &other);
  } else if (own.any.sa_family == AF_UNIX) {
    peer->kind = PEER_KIND_PIPE;
  }
}

static Channel *renew(int descriptor) {
  if ((unsigned)descriptor >= MAX_DESCRIPTORS) return NULL;
  uint32_t serial = ++serials ?: ++serials;
  channels[descriptor] = (Channel){.serial = serial, .peer = {NO_PEER, PORTS + serial, ""}};
  return &channels[descriptor];
}

static COLD Channel *describe(int descriptor) {
  struct stat status;
  // Before 2.33, glibc exports no function called `fstat`.
  Channel *channel = syscall(SYS_fstat, descriptor, &status) == 0 ? renew(descriptor) : NULL;
  if (!channel) return NULL;
  if (S_ISSOCK(status.st_mode)) describe_socket(channel, descriptor);
  if (S_ISFIFO(status.st_mode)) channel->peer.kind = PEER_KIND_PIPE;
  if (S_ISREG(status.st_mode) || S_ISBLK(status.st_mode)) channel->peer.kind = PEER_KIND_FILE;
  if (S_ISCHR(status.st_mode) && isatty(descriptor)) channel->peer.kind = PEER_KIND_TERMINAL;
  return channel;
}

Channel *known_channel(int descriptor) {
  bool is_known = (unsigned)descriptor < MAX_DESCRIPTORS && channels[descriptor].serial;
  return is_known ? &channels[descriptor] : NULL;
}

HOT Channel *channel_of(int descriptor) {
  return known_channel(descriptor) ?: describe(descriptor);
}

int descriptor_of(const Channel *channel) { return channel - channels; }

int rank_of(const Channel *channel) {
  static const uint8_t RANKS[] = {
      [PEER_KIND_LISTENER] = 6, [PEER_KIND_NETWORK] = 5,  [PEER_KIND_CHILD] = 4,
      [PEER_KIND_CLIENT] = 3,   [PEER_KIND_TERMINAL] = 2, [PEER_KIND_PIPE] = 1};
  return channel && channel->peer.kind < sizeof RANKS ? RANKS[channel->peer.kind] : 0;
}

Channel *connecting_channel(int descriptor, const struct sockaddr *address, socklen_t length) {
  Address other = {.room = {0}};
  Channel *channel = renew(descriptor);
  if (!channel || !address) return NULL;
  memcpy(&other, address, length < sizeof other ? length : sizeof other - 1);
  name_after(&channel->peer, &other);
  if (channel->peer.name[0]) channel->peer.kind = PEER_KIND_NETWORK;
  channel->expects_answers = option_of(descriptor, SO_TYPE) == SOCK_STREAM;
  return channel;
}

void note_own_port(Channel *channel) {
  Address own = address_of(descriptor_of(channel), getsockname);
  channel->peer.number = port_of(&own) ?: channel->peer.number;
}

void find_listeners(void) {
  // Listeners are opened early, so they have low numbers.
  enum { SEARCHED = 256 };
  // One call tells which are open. It fails if the process may not have so many.
  struct pollfd polled[SEARCHED];
  for (int at = 0; at < SEARCHED; at++) polled[at] = (struct pollfd){.fd = at};
  poll(polled, SEARCHED, 0);
  for (int at = 0; at < SEARCHED; at++) {
    if (!(polled[at].revents & POLLNVAL) && option_of(at, SO_ACCEPTCONN)) channel_of(at);
  }
}

void forget_channels(void) {
  release_pages(channels, sizeof channels);
  memset(listening, 0, sizeof listening);
}
