// Waits for descriptors: `poll`, `select` and `epoll`.
#include <fcntl.h>
#include <poll.h>
#include <sys/epoll.h>
#include <sys/select.h>

#include "probes/idle-polls.h"
#include "probes/system-probes.h"
#include "state/thread-io.h"

/** A wait for many descriptors is described by its first ones, which bounds the cost. */
enum { MAX_WATCHED = 1024, MAX_PIPES = 8 };

typedef struct {
  Thread *thread;
  bool has_several;
  Channel *chosen;
  bool is_for_reading;
  /** The pipes from children that it waits to read. */
  ChannelLink pipes[MAX_PIPES];
  int pipe_count;
} Choice;

static void consider(Choice *choice, int descriptor, bool is_for_reading) {
  Channel *channel = descriptor >= 0 ? channel_of(descriptor) : NULL;
  if (channel && choice->has_several) channel->polled_by = choice->thread->now.id;
  bool is_pipe = channel && is_for_reading && channel->peer.kind == PEER_KIND_CHILD;
  if (is_pipe && choice->pipe_count < MAX_PIPES) {
    choice->pipes[choice->pipe_count++] = link_to(channel);
  }
  if (rank_of(channel) <= rank_of(choice->chosen)) return;
  choice->chosen = channel;
  choice->is_for_reading = is_for_reading;
}

static void count_readers(const Choice *choice, int change) {
  for (int at = 0; at < choice->pipe_count; at++) {
    if (follow_link(choice->pipes[at])) choice->pipes[at].channel->readers += change;
  }
}

static long wait_for(SystemCall *call, Choice choice, bool may_wait) {
  Channel *channel = choice.chosen;
  if (!channel || !may_wait) return perform(call);
  ThreadIo *io = &call->thread->now.io;
  int kind = channel->peer.kind;
  bool is_call = kind == PEER_KIND_NETWORK && choice.is_for_reading && channel->sent_at;
  begin_io(call->thread, &channel->peer, channel->sent_at, is_call);
  count_readers(&choice, 1);
  long result = perform(call);
  count_readers(&choice, -1);
  io->last_polled = choice.is_for_reading ? channel : NULL;
  // Polling a listener or a quiet connection now and then is no call that has run out of time.
  bool awaits_answer = kind == PEER_KIND_CHILD || (kind == PEER_KIND_NETWORK && channel->sent_at);
  io->timed_out = (int)result == 0 && awaits_answer;
  return result;
}

static bool is_observed(const SystemCall *call) {
  return call->thread && !is_idle_loop(call->thread);
}

static long poll_all(SystemCall *call, bool may_wait) {
  const struct pollfd *watched = pointer_at(call, 0);
  unsigned count = integer_at(call, 1);
  Choice choice = {.thread = call->thread, .has_several = count > 1};
  for (unsigned at = 0; is_observed(call) && watched && at < count && at < MAX_WATCHED; at++) {
    consider(&choice, watched[at].fd, watched[at].events & POLLIN);
  }
  return wait_for(call, choice, may_wait);
}

long polls(SystemCall *call) { return poll_all(call, integer_at(call, 2) != 0); }

/** Fits a `timespec` and a `timeval`. No time-out at all is a wait without end. */
static bool allows_waiting(const long *timeout) { return !timeout || timeout[0] || timeout[1]; }

long polls_precisely(SystemCall *call) {
  return poll_all(call, allows_waiting(pointer_at(call, 2)));
}

long selects(SystemCall *call) {
  const fd_set *readers = pointer_at(call, 1), *writers = pointer_at(call, 2);
  int limit = is_observed(call) ? integer_at(call, 0) : 0, watched[MAX_WATCHED], count = 0;
  for (int descriptor = 0; descriptor < limit && descriptor < MAX_WATCHED; descriptor++) {
    if ((readers && FD_ISSET(descriptor, readers)) || (writers && FD_ISSET(descriptor, writers))) {
      watched[count++] = descriptor;
    }
  }
  Choice choice = {.thread = call->thread, .has_several = count > 1};
  for (int at = 0; at < count; at++) {
    consider(&choice, watched[at], readers && FD_ISSET(watched[at], readers));
  }
  return wait_for(call, choice, allows_waiting(pointer_at(call, 4)));
}

long changes_epoll(SystemCall *call) {
  long result = perform(call);
  Thread *thread = call->thread;
  Channel *changed = (int)result == 0 ? known_channel(integer_at(call, 2)) : NULL;
  if (changed && integer_at(call, 1) == EPOLL_CTL_DEL) changed->is_watched = false;
  bool adds = thread && (int)result == 0 && integer_at(call, 1) == EPOLL_CTL_ADD;
  Channel *epoll = adds ? channel_of(integer_at(call, 0)) : NULL;
  Channel *added = epoll ? channel_of(integer_at(call, 2)) : NULL;
  if (!added) return result;
  added->is_watched = true;
  added->never_blocks = fcntl(descriptor_of(added), F_GETFL) & O_NONBLOCK;
  // A task that has the loop watch a descriptor, as with `add_reader`, is about to wait for it.
  if (added->peer.kind != PEER_KIND_LISTENER) thread->now.io.asked = link_to(added);
  if (rank_of(added) >= rank_of(follow_link(epoll->watched))) epoll->watched = link_to(added);
  return result;
}

long waits_on_epoll(SystemCall *call) {
  if (!call->thread) return perform(call);
  call->thread->now.io.has_input = false;
  if (is_idle_loop(call->thread)) return poll_for_loop(call);
  Channel *epoll = known_channel(integer_at(call, 0));
  Choice choice = {.thread = call->thread,
                   .chosen = epoll ? follow_link(epoll->watched) : NULL,
                   .is_for_reading = true};
  return wait_for(call, choice, integer_at(call, 3) != 0);
}
