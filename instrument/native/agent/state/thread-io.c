#include "state/thread-io.h"

#include <sched.h>
#include <stdatomic.h>

#include "state/folds.h"

/** A call that is over sooner than this did not block: the kernel had the data, or room for it. */
#define LEAST_BLOCK (0.25 * MILLISECOND)

/** The thread and the sampler agree through these on who writes the start of a wait. */
enum { NOT_IN_IO, IN_IO, BEING_REPORTED, REPORTED };

static bool has_gil_events HOT_DATA;

void set_io_level(bool is_light) { has_gil_events = !is_light; }

static Event peer_event(Id actor, const Peer *peer, double sent_at) {
  return (Event){.kind = EVENT_PEER,
                 .detail = peer->kind,
                 .words = {actor, text_id(peer->name), peer->number},
                 .value = sent_at ?: NO_TIME};
}

WARM void emit_peer(Id actor, const Peer *peer, double sent_at, bool is_inferred) {
  Event event = peer_event(actor, peer, sent_at);
  event.time = SAME_INSTANT;
  event.kind |= is_inferred ? INFERRED : 0;
  ring_write(&event);
}

/** One that was pre-empted would have gone straight back for the GIL, and made no call. */
static void retract_preemption(Thread *thread) {
  struct Recorded *state = &thread->now;
  state->seems_preempted = state->preempted = false;
  state->dropped_at = EMIT(EVENT_GIL_DROP, .words = {state->id, state->io.stack});
}

WARM void begin_io(Thread *thread, const Peer *peer, double sent_at, bool always_counts) {
  ThreadIo *io = &thread->now.io;
  if (peer->kind == NO_PEER || thread == gil_holder || thread->now.awaits_gil) return;
  if (thread->now.seems_preempted) retract_preemption(thread);
  if (thread->now.is_waiting || is_idle_loop(thread)) return;
  bool is_first = io->phase == NOT_IN_IO;
  // A driver that has asked a database and then reads a file has still mainly asked the database.
  if (!is_first && io->always_counts && !always_counts && peer->kind != io->peer.kind) return;
  io->calls++;
  io->peer = *peer;
  io->sent_at = sent_at;
  io->always_counts = always_counts || (!is_first && io->always_counts);
  io->timed_out = false;
  if (!is_first) return;
  io->since = quick_now(&io->clock);
  atomic_store_explicit(&io->phase, IN_IO, memory_order_release);
}

HOT void note_sent(Thread *thread, Channel *channel) {
  if (channel->peer.kind != PEER_KIND_NETWORK || !channel->expects_answers) return;
  if (!channel->sent_at) channel->sent_at = quick_now(&thread->now.io.clock);
  thread->now.io.asked = link_to(channel);
}

void end_io(Thread *thread) {
  ThreadIo *io = &thread->now.io;
  Id id = thread->now.id;
  io->is_in_call = false;
  int phase = io->phase;
  if (phase == NOT_IN_IO) return;
  while (phase == BEING_REPORTED || !atomic_compare_exchange_weak(&io->phase, &phase, NOT_IN_IO)) {
    sched_yield();
    phase = io->phase;
  }
  if (phase != REPORTED) {
    if (!io->always_counts && quick_now(&io->clock) - io->since < LEAST_BLOCK) return;
    if (!has_gil_events) {
      reveal_step(thread);
      // Its frames have stood still since it let go of the GIL.
      EMIT(EVENT_IO, .time = io->since,
           .words = {id, stack_in_call(frame_of(thread), thread->now.step.base)});
    }
  }
  emit_peer(id, &io->peer, io->sent_at, false);
  int outcome = io->timed_out ? OUTCOME_TIMED_OUT : OUTCOME_DONE;
  if (!has_gil_events || io->timed_out) {
    EMIT(has_gil_events ? EVENT_WAKE : EVENT_RESUME, .detail = outcome, .words = {id});
  }
}

void report_lasting_io(Thread *thread) {
  ThreadIo *io = &thread->now.io;
  uint32_t calls = io->calls, calls_before = io->calls_at_last_turn;
  io->calls_at_last_turn = calls;
  if (io->phase != IN_IO || !io->is_in_call || calls != calls_before) return;
  Peer peer = io->peer;
  Id id = thread->now.id;
  Id stack = io->stack ?: stack_of_running_thread(thread->state, thread->now.step.base);
  Event event = peer_event(id, &peer, io->sent_at);
  int expected = IN_IO;
  if (calls != io->calls ||
      !atomic_compare_exchange_strong(&io->phase, &expected, BEING_REPORTED)) {
    return;
  }
  if (!has_gil_events) EMIT(EVENT_IO, .time = io->since, .words = {id, stack});
  ring_write(&event);
  io->reported_stack = stack;
  io->phase = REPORTED;
}

ChildWaiter child_in_io(const Thread *thread) {
  const ThreadIo *io = &thread->now.io;
  if (io->phase != REPORTED || io->peer.kind != PEER_KIND_CHILD) return (ChildWaiter){0};
  return (ChildWaiter){io->peer.number, thread->now.id, io->reported_stack, io->since};
}
