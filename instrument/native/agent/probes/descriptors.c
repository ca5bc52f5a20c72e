#include "probes/descriptors.h"

#include <unistd.h>

#include "outside/host-names.h"
#include "probes/system-probes.h"
#include "state/requests.h"
#include "state/thread-io.h"

static pid_t owner;

void own_descriptors(void) { owner = getpid(); }

void forget_descriptor(int descriptor) {
  Channel *channel = known_channel(descriptor);
  // After `vfork`, a child closes its own descriptors while it still shares this memory.
  if (!channel || getpid() != owner) return;
  note_client_gone(channel);
  channel->serial = 0;
}

long closes(SystemCall *call) {
  forget_descriptor(integer_at(call, 0));
  return perform(call);
}

long replaces_descriptor(SystemCall *call) {
  forget_descriptor(integer_at(call, 1));
  return perform(call);
}

/** The number's last use may have been closed unseen, inside the C library. */
long makes_descriptor(SystemCall *call) {
  long result = perform(call);
  forget_descriptor(result);
  return result;
}

long shuts_down(SystemCall *call) {
  Channel *channel = known_channel(integer_at(call, 0));
  if (channel && integer_at(call, 1) != SHUT_RD) note_client_gone(channel);
  return perform(call);
}

long accepts(SystemCall *call) {
  Channel *listener = channel_of(integer_at(call, 0));
  if (listener && call->thread) begin_io(call->thread, &listener->peer, 0, false);
  return makes_descriptor(call);
}

long connects(SystemCall *call) {
  Thread *thread = call->thread;
  int descriptor = integer_at(call, 0);
  forget_descriptor(descriptor);
  Channel *channel =
      thread ? connecting_channel(descriptor, pointer_at(call, 1), integer_at(call, 2)) : NULL;
  if (!channel) return perform(call);
  double time = now();
  begin_io(thread, &channel->peer, time, false);
  long result = perform(call);
  note_own_port(channel);
  thread->now.io.peer.number = channel->peer.number;
  if (!channel->expects_answers) return result;
  channel->sent_at = time;
  if ((int)result < 0 && call->error == EINPROGRESS) thread->now.io.asked = link_to(channel);
  return result;
}

long looks_up_host(SystemCall *call) {
  static const Peer RESOLVER = {PEER_KIND_NETWORK, 0, "DNS"};
  const char *name = pointer_at(call, 0);
  if (!call->thread || !name) return perform(call);
  // Digits need no look-up, and a name that is in /etc/hosts is found at once.
  if (!is_numeric_host(name)) begin_io(call->thread, &RESOLVER, 0, false);
  long result = perform(call);
  if ((int)result == 0) remember_host(name, *(struct addrinfo **)pointer_at(call, 3));
  return result;
}

/** `fsync` and `flock`. */
long uses_file(SystemCall *call) {
  Channel *channel = call->thread ? channel_of(integer_at(call, 0)) : NULL;
  if (channel) begin_io(call->thread, &channel->peer, 0, false);
  return perform(call);
}
