// What is at the other end of each file descriptor. An entry is filled in from the kernel on first
// use, and forgotten when the descriptor is closed or made anew. Any thread may call these.
#pragma once
#include <sys/socket.h>

#include "base/ring.h"
#include "outside/http.h"

enum { PEER_NAME_BYTES = 112, NO_PEER = 255 };

typedef struct {
  /** A `PeerKind`, or `NO_PEER` for such things as an eventfd. */
  uint8_t kind;
  /** The TCP port of the side that connected, a child's pid, or else a number that is unique in
   * this process. */
  uint32_t number;
  char name[PEER_NAME_BYTES];
} Peer;

typedef struct Channel Channel;

/** A channel that may have been closed since. */
typedef struct {
  Channel *channel;
  uint32_t serial;
} ChannelLink;

struct Channel {
  /** Tells this use of the descriptor from earlier ones; 0 while the entry is blank. */
  uint32_t serial;
  Peer peer;
  /** False for a datagram socket, whose writes often get no answer. */
  bool expects_answers;
  /** Set for one that a loop watches, and on which a read or write returns at once. */
  bool never_blocks;
  /** The first write since the latest answer; 0 if there was none. */
  double sent_at;
  /** The latest task that wrote to it and then waited. */
  Id caller;
  uint32_t reads;
  /** For a child's pipe: how many threads are reading or polling it, and whether a loop is. */
  _Atomic int readers;
  bool is_watched;
  /** The thread that last polled it among others. */
  Id polled_by;
  /** For an epoll descriptor: of those that it watches, the one that a wait is said to be for. */
  ChannelLink watched;
  Exchange exchange;
};

static inline ChannelLink link_to(Channel *channel) {
  return (ChannelLink){channel, channel ? channel->serial : 0};
}

static inline Channel *follow_link(ChannelLink link) {
  return link.serial && link.channel->serial == link.serial ? link.channel : NULL;
}

/** NULL if the descriptor is not open, or is beyond the table. */
Channel *channel_of(int descriptor);
/** NULL unless the entry is filled in already. */
Channel *known_channel(int descriptor);
int descriptor_of(const Channel *channel);
/** A wait for several channels is said to be for the one that ranks highest. NULL ranks lowest. */
int rank_of(const Channel *channel);

/** Fills in the entry of a socket that is about to connect to `address`. */
Channel *connecting_channel(int descriptor, const struct sockaddr *address, socklen_t length);
/** A socket has its own port only once `connect` has been called. */
void note_own_port(Channel *channel);

/** Notes the ports that the process listens on, which tell accepted connections from others. */
void find_listeners(void);
void forget_channels(void);
