#include "state/task-io.h"

#include "interpreter/objects.h"
#include "outside/children.h"
#include "state/requests.h"
#include "state/thread-io.h"

/** The channel of a stream on the standard loop, whose transports are written in Python. */
static Channel *channel_of_stream(PyObject *stream) {
  PyObject *transport = field(stream, words._transport);
  double descriptor =
      number_of(field(transport, words._sock_fd) ?: field(transport, words._fileno));
  return descriptor >= 0 ? channel_of(descriptor) : NULL;
}

static void give_peer(Task *task, const Peer *peer, double sent_at, bool is_inferred) {
  emit_peer(task->id, peer, sent_at, is_inferred);
  task->io.has_peer = true;
  task->io.child = peer->kind == PEER_KIND_CHILD ? peer->number : 0;
  if (!task->io.child) return;
  note_child_awaited((ChildWaiter){task->io.child, task->id, task->suspended_at, now()});
}

WARM void guess_peer(Thread *thread, Task *task, Entrance entrance, bool is_in_library) {
  PyObject *self = entrance.role.action == READS ? variable(entrance.frame, words.self) : NULL;
  Channel *stream = self && self == task->io.stream ? follow_link(task->io.stream_channel) : NULL;
  double pid = stream ? 0 : number_of(field(self, words.pid));
  if (pid > 0) {
    if (!task->has_stepped) find_child_pipes(pid);
    Peer child = child_peer(pid);
    return give_peer(task, &child, 0, false);
  }
  if (self && !stream) {
    task->io.stream = self;
    task->io.stream_channel = link_to(stream = channel_of_stream(self));
  }
  Channel *asked = follow_link(task->io.asked);
  // An earlier step's question counts only while it has had no answer.
  if (asked && !asked->sent_at && !follow_link(thread->now.io.asked)) asked = NULL;
  Channel *channel = stream ?: is_in_library || self ? asked : NULL;
  if (!channel || channel->peer.kind == NO_PEER) return;
  channel->caller = task->id;
  task->io.asked = link_to(channel);
  give_peer(task, &channel->peer, channel->sent_at, !stream);
}

WARM Id note_answer(Thread *thread, Task *task, bool is_cancelled) {
  TaskIo io = task->io;
  if (io.child) note_child_awaited((ChildWaiter){.pid = io.child});
  task->io.has_peer = task->io.may_be_io = false;
  task->io.child = 0;
  if (io.has_peer) task->io.asked.serial = 0;
  Channel *channel = input_of(thread);
  if (is_cancelled || !channel || !channel->serial) return waker_of(thread);
  take_up_request(channel, task->id);
  if (!io.may_be_io || io.child || channel->peer.kind == NO_PEER) return waker_of(thread);
  // When the end of one task's answer frees its connection for another, the first is the waker.
  bool is_others = channel->caller && channel->caller != task->id && task->wait_kind != EVENT_IO &&
                   follow_link(io.asked) != channel && channel->peer.kind == PEER_KIND_NETWORK;
  if (is_others) return channel->caller;
  bool is_known = io.has_peer && follow_link(io.asked) == channel;
  if (!is_known) emit_peer(task->id, &channel->peer, channel->sent_at, false);
  task->io.has_peer = true;
  channel->sent_at = 0;
  channel->caller = task->id;
  return waker_of(thread);
}
