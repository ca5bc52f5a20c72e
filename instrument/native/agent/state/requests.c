#include "state/requests.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "base/id-cache.h"
#include "state/folds.h"

enum { WORKERS = 8192 };

/** The request that an actor works for, by its id. It is needed only until the route is known. */
static struct Work {
  Id actor;
  uint32_t number;
  ChannelLink connection;
} works[WORKERS] PAGE_ALIGNED;

static Channel *connection_of(Id actor) {
  struct Work *work = &works[actor % WORKERS];
  Channel *channel = work->actor == actor ? follow_link(work->connection) : NULL;
  bool is_open = channel && channel->exchange.stage && channel->exchange.number == work->number;
  return is_open ? channel : NULL;
}

bool works_for_request(Id actor) { return connection_of(actor); }

static void assign(Id actor, Channel *channel) {
  works[actor % WORKERS] = (struct Work){actor, channel->exchange.number, link_to(channel)};
}

/** When the kernel got the bytes. It counts in its own ticks, so one is taken off to be sure. */
static double arrival_time(Channel *channel, double read_at) {
  struct tcp_info info;
  struct timespec tick;
  socklen_t bytes = sizeof info;
  if (!channel->peer.number || clock_getres(CLOCK_MONOTONIC_COARSE, &tick) != 0 ||
      getsockopt(descriptor_of(channel), IPPROTO_TCP, TCP_INFO, &info, &bytes) != 0) {
    return NO_TIME;
  }
  double waited = info.tcpi_last_data_recv * MILLISECOND - tick.tv_nsec;
  return waited > 0 ? read_at - waited : read_at;
}

static void begin_request(Channel *channel, Id actor, double time) {
  Exchange *exchange = &channel->exchange;
  exchange->actor = actor;
  assign(actor, channel);
  EMIT(EVENT_REQUEST, .time = time, .words = {actor, text_id(exchange->name), channel->peer.number},
       .value = exchange->arrived_at);
}

WARM void take_up_request(Channel *channel, Id actor) {
  if (channel->exchange.stage && !channel->exchange.actor) begin_request(channel, actor, 0);
}

void inherit_request(Id parent, Id child) {
  struct Work *work = &works[parent % WORKERS];
  Channel *channel = work->actor == parent ? follow_link(work->connection) : NULL;
  if (!channel) return;
  if (connection_of(parent)) return assign(child, channel);
  // A request that came before the server was done with the last one is started by that one's task.
  take_up_request(channel, child);
}

WARM void note_client_read(Thread *thread, Channel *channel, const char *bytes, size_t length) {
  Exchange *exchange = &channel->exchange;
  if (!begins_request(exchange, bytes, length)) return;
  reveal_step(thread);
  exchange->number++;
  exchange->actor = exchange->writer = 0;
  exchange->read_at = now();
  exchange->arrived_at = arrival_time(channel, exchange->read_at);
  // A loop, or a thread that watches many connections, only hands the request on.
  bool hands_on = thread->now.loop_running || channel->polled_by == thread->now.id;
  if (thread->now.step.is_task || !hands_on) return begin_request(channel, actor_of(thread), 0);
  // What came along with a TLS handshake is decoded later, in a callback that read nothing itself.
  if (thread->now.step.actor != thread->now.job.id) {
    thread->now.step.input = channel;
  } else if (thread->now.loop_running) {
    thread->now.io.last_read = link_to(channel);
    thread->now.io.has_input = true;
  }
}

static void emit_route(const Exchange *exchange, const char *template, Id handler) {
  char name[METHOD_BYTES + NAME_BYTES];
  snprintf(name, sizeof name, "%s %s", exchange->method, template);
  EMIT(EVENT_ROUTE, .words = {exchange->actor, template[0] ? text_id(name) : 0, handler});
}

void name_route(Thread *thread, const char *template, Id handler) {
  Channel *channel = connection_of(actor_of(thread));
  if (channel) return emit_route(&channel->exchange, template, handler);
  // The thread may have been handed a request, which shows only when it answers.
  UnplacedRoute *route = &thread->now.unplaced_route;
  *route = (UnplacedRoute){actor_of(thread), handler, now(), ""};
  snprintf(route->template, sizeof route->template, "%s", template);
}

/** For a request that was not seen being taken up, whoever answers it has served it. */
static void begin_late(Thread *thread, Channel *channel) {
  Exchange *exchange = &channel->exchange;
  UnplacedRoute *route = &thread->now.unplaced_route;
  Id actor = exchange->writer ?: actor_of(thread);
  double free_since = actor == thread->now.id ? thread->now.answered_at : 0;
  begin_request(channel, actor, free_since > exchange->read_at ? free_since : exchange->read_at);
  if (route->actor == actor && route->time > exchange->read_at) {
    emit_route(exchange, route->template, route->handler);
  }
  route->actor = 0;
}

static double end_request(Exchange *exchange, int outcome) {
  Id actor = __atomic_exchange_n(&exchange->actor, 0, __ATOMIC_RELAXED);
  exchange->stage = NO_REQUEST;
  if (!actor) return 0;
  Id by = outcome == OUTCOME_DONE && exchange->writer != actor ? exchange->writer : 0;
  return EMIT(EVENT_RESPONSE, .detail = outcome, .words = {actor, exchange->status, by});
}

void note_writer(Thread *thread, Channel *channel) {
  // A loop that sends the rest of a long response does so for whoever began it.
  bool is_loop = thread->now.loop_running || channel->polled_by == thread->now.id;
  if (thread->now.step.is_task || !is_loop) channel->exchange.writer = actor_of(thread);
}

WARM void note_client_written(Thread *thread, Channel *channel, const char *bytes, size_t length) {
  Exchange *exchange = &channel->exchange;
  if (!exchange->stage) return;
  reveal_step(thread);
  note_writer(thread, channel);
  if (!exchange->actor) begin_late(thread, channel);
  if (ends_response(exchange, bytes, length)) {
    thread->now.answered_at = end_request(exchange, OUTCOME_DONE);
  }
}

WARM void note_client_gone(Channel *channel) {
  Exchange *exchange = &channel->exchange;
  if (!exchange->stage) return;
  end_request(exchange, exchange->stage == BODY_UNTIL_CLOSE ? OUTCOME_DONE : OUTCOME_CANCELLED);
}

void forget_requests(void) { release_pages(works, sizeof works); }
