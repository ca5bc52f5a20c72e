// Reads and writes. Their bytes are looked at only on a server's connections, by outside/http.c.
#include "probes/transfers.h"

#include <sys/uio.h>

#include "probes/system-probes.h"
#include "state/requests.h"
#include "state/thread-io.h"

static Channel *channel_for(const SystemCall *call) {
  return call->thread ? channel_of(integer_at(call, 0)) : NULL;
}

static bool would_block(const SystemCall *call) {
  return call->error == EAGAIN || call->error == EINTR;
}

static bool is_tls_greeting(const Exchange *exchange, const char *bytes, long length) {
  return !exchange->number && length >= 2 && bytes[0] == 0x16 && bytes[1] == 3;
}

static HOT void note_read(Thread *thread, Channel *channel, const char *bytes, long length) {
  Step *step = &thread->now.step;
  bool is_loops = is_idle_loop(thread) || (step->is_input && thread->now.loop_running);
  channel->reads++;
  thread->now.io.last_read = link_to(channel);
  thread->now.io.has_input = is_idle_loop(thread);
  if (is_loops && step->is_input) step->input = channel;
  // What a loop reads counts as an answer only once it wakes a task.
  if (!is_loops) channel->sent_at = 0;
  if (!is_loops && thread->now.io.asked.channel == channel) thread->now.io.asked.serial = 0;
  if (channel->peer.kind != PEER_KIND_CLIENT) return;
  // A loop drops a connection at its end of file. A thread may still answer.
  if (length < 0 || (length == 0 && is_loops)) return note_client_gone(channel);
  if (is_tls_greeting(&channel->exchange, bytes, length)) channel->exchange.is_encrypted = true;
  if (channel->exchange.is_encrypted || !may_begin_request(bytes, length)) return;
  note_client_read(thread, channel, bytes, length);
}

// This and `write_from` are inlined since each return after a system call is mispredicted.
static ALWAYS_INLINE long read_into(SystemCall *call, const struct iovec *first, int flags) {
  Thread *thread = call->thread;
  Channel *channel = channel_for(call);
  if (!channel) return perform(call);
  ThreadIo *io = &thread->now.io;
  // After a poll, the poll was the wait. A loop's sockets never wait.
  bool may_wait = io->last_polled != channel && !thread->now.step.is_input;
  io->last_polled = NULL;
  bool is_call = channel->peer.kind == PEER_KIND_NETWORK && channel->sent_at;
  bool counted_before = io->phase && io->always_counts;
  if (!channel->never_blocks) {
    begin_io(thread, &channel->peer, channel->sent_at, may_wait && is_call);
  }
  bool is_childs = channel->peer.kind == PEER_KIND_CHILD;
  ChannelLink link = link_to(channel);
  if (is_childs) channel->readers++;
  long length = perform(call);
  if (is_childs && follow_link(link)) channel->readers--;
  if (length < 0 && would_block(call)) {
    io->always_counts = counted_before;
    io->asked = link_to(channel);
  } else if (!(flags & MSG_PEEK) && (length <= 0 || first)) {
    long in_first = length > 0 && (size_t)length > first->iov_len ? (long)first->iov_len : length;
    note_read(thread, channel, length > 0 ? first->iov_base : NULL, in_first);
  }
  return length;
}

long reads(SystemCall *call) {
  return read_into(call, &(struct iovec){pointer_at(call, 1), call->arguments[2]}, 0);
}

HOT long receives(SystemCall *call) {
  struct iovec buffer = {pointer_at(call, 1), call->arguments[2]};
  return read_into(call, &buffer, integer_at(call, 3));
}

long receives_checked(SystemCall *call) {
  struct iovec buffer = {pointer_at(call, 1), call->arguments[2]};
  return read_into(call, &buffer, integer_at(call, 4));
}

long reads_parts(SystemCall *call) { return read_into(call, pointer_at(call, 1), 0); }

long receives_message(SystemCall *call) {
  struct msghdr *message = pointer_at(call, 1);
  return read_into(call, message ? message->msg_iov : NULL, integer_at(call, 2));
}

static void note_response(Thread *thread, Channel *channel, const struct iovec *part, size_t left) {
  for (size_t length; left > 0; left -= length, part++) {
    length = part->iov_len < left ? part->iov_len : left;
    note_client_written(thread, channel, part->iov_base, length);
  }
}

static ALWAYS_INLINE long write_from(SystemCall *call, const struct iovec *parts) {
  Thread *thread = call->thread;
  Channel *channel = channel_for(call);
  if (!channel) return perform(call);
  note_sent(thread, channel);
  if (!channel->never_blocks) begin_io(thread, &channel->peer, channel->sent_at, false);
  long length = perform(call);
  if (channel->peer.kind != PEER_KIND_CLIENT) return length;
  if (length < 0 && !would_block(call)) note_client_gone(channel);
  if (length > 0 && !channel->exchange.is_encrypted) note_response(thread, channel, parts, length);
  return length;
}

WARM long writes(SystemCall *call) {
  return write_from(call, &(struct iovec){pointer_at(call, 1), call->arguments[2]});
}

long writes_parts(SystemCall *call) { return write_from(call, pointer_at(call, 1)); }

long sends_message(SystemCall *call) {
  struct msghdr *message = pointer_at(call, 1);
  return write_from(call, message ? message->msg_iov : NULL);
}

long sends_file(SystemCall *call) {
  return write_from(call, &(struct iovec){NULL, call->arguments[3]});
}

/** The thread, if it is making a call that returns at once. */
static Thread *thread_of_loop(const Channel *channel) {
  Thread *thread = channel && channel->never_blocks ? known_thread() : NULL;
  return thread && !thread->now.io.is_in_call ? thread : NULL;
}

/** The loop has been told that a server's bytes are there, so the read will find some. */
HOT bool is_plain_read(int descriptor) {
  Channel *channel = known_channel(descriptor);
  Thread *thread = thread_of_loop(channel);
  bool is_loops = thread && thread->now.step.is_input && thread->now.loop_running;
  if (!is_loops || channel->peer.kind != PEER_KIND_NETWORK) return false;
  note_read(thread, channel, NULL, 0);
  return true;
}

HOT bool is_plain_write(int descriptor) {
  Channel *channel = known_channel(descriptor);
  Thread *thread = thread_of_loop(channel);
  if (!thread || channel->exchange.stage) return false;
  note_sent(thread, channel);
  return true;
}
