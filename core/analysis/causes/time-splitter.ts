import { ActorKind, Outcome, PeerKind } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { firstAfter } from '../../model/row-index';
import type { ActorRow, RequestRow, SpanRow, StackRow } from '../../model/rows';
import { State } from '../../model/schema';
import { NONE } from '../../model/table';
import { endsByTimer, hasHolders, isUserStack, spansDuring, threadOf } from '../queries';
import { servingRequest } from '../requests/served-calls';
import { Cursor } from '../search';
import { chainAt } from '../waits/chain-at';
import { classifySpan, stackOfSpan, WaitClass } from '../waits/story';
import type { BlameSink } from './blame-sums';
import { INSTANT_MS, spanAt } from './blockers';
import { Cause } from './cause';
import { blameAroundCollections } from './collections';
import { blameHolders } from './holders';
import { awaitedMessage, gilOf, homeLoop, lateWakeCause, wakerOf } from './wakers';

export interface SplitRules {
  /** What time asleep counts as; `undefined` leaves it out. */
  readonly sleep: Cause | undefined;
  /** Whether a wait for a signal, a message or a recorded server is followed, as a join is. */
  readonly followSignals: boolean;
}

/** The rules of a critical path, which goes on through whoever is waited for. */
export const ALONG_THE_PATH: SplitRules = { sleep: Cause.Timer, followSignals: true };

const DEEPEST_CHAIN = 64;

/** Gives every instant of an actor's time to one cause and one culprit, in time order. */
export class TimeSplitter {
  /** Those whose waits are being traced: meeting one again would go round for ever. */
  private readonly waiting: number[] = [];
  private readonly ownCursor: Cursor;
  private readonly threadCursor: Cursor;

  constructor(
    protected readonly model: Model,
    private readonly rules: SplitRules,
  ) {
    this.ownCursor = new Cursor(model.index.spansByActor, model.spans.end);
    this.threadCursor = new Cursor(model.index.spansByActor, model.spans.end);
  }

  /** The time before `actor` began is that of whoever started it. */
  split(sink: BlameSink, actor: ActorRow, from: Milliseconds, to: Milliseconds): void {
    const { start, parent } = this.model.actors;
    if (to <= from) return;
    if (start[actor] <= from) return this.splitSpans(sink, actor, actor, from, to);
    const sent = this.followMessage(sink, actor, from, Math.min(to, start[actor]));
    if (sent > from) {
      const begun = Math.min(to, start[actor]);
      if (begun > sent) sink.add(Cause.Io, begun - sent, sent, begun, actor, NONE, NONE);
      return this.splitSpans(sink, actor, actor, begun, to);
    }

    const lineage = [actor];
    for (let child = actor; start[child] > from; child = parent[child]) {
      const above = parent[child];
      if (above === NONE || start[above] > start[child] || this.waiting.includes(above)) break;
      if (lineage.push(above) > this.model.actors.length) break;
    }
    let time = from;
    const eldest = lineage[lineage.length - 1];
    if (start[eldest] > from && this.waiting.includes(parent[eldest])) {
      time = Math.min(to, start[eldest]);
      this.splitLaunch(sink, eldest, from, time);
    }
    for (let at = lineage.length - 1; at >= 0; at--) {
      const end = at === 0 ? to : Math.min(to, start[lineage[at - 1]]);
      if (end <= time) continue;
      this.splitSpans(sink, lineage[at], lineage[at], time, end);
      time = end;
    }
  }

  /**
   * Where another task or a callback sent the response, the request's own task had at most its
   * client to watch after its last step. The rest is the time of the sender, and of what led to it.
   */
  splitRequest(
    sink: BlameSink,
    request: RequestRow,
    from = this.model.requests.start[request],
    to = this.model.requests.end[request],
  ): void {
    const { requests, spans } = this.model;
    const [actor, by] = [requests.actor[request], requests.by[request]];
    if (by === NONE) return this.split(sink, actor, from, to);
    const readsClient = (span: SpanRow): boolean =>
      this.model.waits.peerKind[spans.wait[span]] === PeerKind.Client;
    const known = spansDuring(this.model, actor, { start: from, end: to }).findLast(
      (span) => spans.state[span] !== State.Unknown && !readsClient(span) && spans.start[span] < to,
    );
    const handedOn = known === undefined ? from : Math.min(to, spans.end[known]);
    this.split(sink, actor, from, handedOn);
    this.split(sink, by, handedOn, to);
  }

  /** The time that it takes to get a task or a thread going is its loop's, or the system's. */
  private splitLaunch(
    sink: BlameSink,
    actor: ActorRow,
    from: Milliseconds,
    to: Milliseconds,
  ): void {
    const loop = homeLoop(this.model, actor);
    if (loop === NONE) sink.add(Cause.Timer, to - from, from, to, NONE, NONE, NONE);
    else blameHolders(this.model, sink, loop, from, to);
  }

  /** `owner` is `actor`, or the task whose step the thread `actor` is running. */
  protected splitSpans(
    sink: BlameSink,
    actor: ActorRow,
    owner: ActorRow,
    from: Milliseconds,
    to: Milliseconds,
  ): void {
    const { spans } = this.model;
    const cursor = actor === owner ? this.ownCursor : this.threadCursor;
    let at = cursor.seek(actor, from);
    const { rows } = cursor;
    let time = from;
    for (; at < rows.length && time < to; at++) {
      const span = rows[at];
      const start = Math.min(to, Math.max(time, spans.start[span]));
      const end = Math.min(to, spans.end[span]);
      if (start > time) sink.add(Cause.Unknown, start - time, time, start, NONE, NONE, NONE);
      const wait = spans.wait[span];
      // A call to a worker is the caller's to answer for, like any other call to the outside.
      const waitsOutside =
        spans.state[span] === State.Io
          ? wait === NONE || this.model.waits.peerKind[wait] !== PeerKind.Worker
          : spans.state[span] === State.Sleeping && wait === NONE;
      const sent = waitsOutside ? this.followMessage(sink, actor, start, end) : start;
      if (end > sent) this.splitSpan(sink, span, owner, sent, end);
      time = Math.max(start, end);
    }
    if (to > time) sink.add(Cause.Unknown, to - time, time, to, NONE, NONE, NONE);
  }

  protected splitSpan(
    sink: BlameSink,
    span: SpanRow,
    owner: ActorRow,
    from: Milliseconds,
    to: Milliseconds,
  ): void {
    const { model } = this;
    const { spans, waits } = model;
    const actor = spans.actor[span];
    const wait = spans.wait[span];
    const stack = wait === NONE ? NONE : waits.stack[wait];
    const waitClass = classifySpan(model, span);
    if (waitClass === WaitClass.Running) {
      const thread = threadOf(model, actor, from);
      if (thread !== actor && model.index.spansByActor.count(thread) > 0) {
        this.splitSpans(sink, thread, owner, from, to);
      } else blameAroundCollections(model, sink, thread, Cause.Work, from, to, owner, NONE, NONE);
    } else if (spans.state[span] === State.Ready) {
      this.splitReady(sink, span, stack, from, to);
    } else if (waitClass === WaitClass.Io) {
      this.splitIo(sink, span, owner, from, to);
    } else if (waitClass === WaitClass.Unobserved) {
      sink.add(Cause.Unknown, to - from, from, to, NONE, NONE, NONE);
    } else {
      // A thread is seen to wait until it stirs, which is some time after its wait is over.
      const over = wait === NONE ? to : Math.min(to, Math.max(from, waits.woken[wait]));
      if (over > from) this.splitWait(sink, span, waitClass, owner, from, over);
      if (to > over) this.splitReady(sink, span, stack, over, to);
    }
  }

  /** The part of a call in which a recorded server worked on it is that request's. */
  private splitIo(
    sink: BlameSink,
    span: SpanRow,
    owner: ActorRow,
    from: Milliseconds,
    to: Milliseconds,
  ): void {
    const { model, waiting } = this;
    const { spans, requests } = model;
    const waker = spans.wait[span] === NONE ? NONE : model.waits.waker[spans.wait[span]];
    // The runtime does some I/O in jobs of a pool, which may have had to queue.
    const isPooled =
      waker !== NONE &&
      model.actors.kind[waker] === ActorKind.Job &&
      model.waits.peerKind[spans.wait[span]] !== PeerKind.Network;
    if (isPooled && this.follow(sink, spans.actor[span], waker, from, to)) return;
    const stack = stackOfSpan(model, span);
    const served = this.rules.followSignals ? servingRequest(model, spans.wait[span]) : NONE;
    const begun = served === NONE ? to : Math.max(from, requests.start[served]);
    const done = served === NONE ? to : Math.min(to, requests.end[served]);
    if (done <= begun || !this.mayFollow(spans.actor[span], requests.actor[served])) {
      return sink.add(Cause.Io, to - from, from, to, owner, NONE, stack);
    }
    if (begun > from) sink.add(Cause.Io, begun - from, from, begun, owner, NONE, stack);
    waiting.push(spans.actor[span]);
    this.splitRequest(sink, served, begun, done);
    waiting.pop();
    if (to > done) sink.add(Cause.Io, to - done, done, to, owner, NONE, stack);
  }

  private splitReady(
    sink: BlameSink,
    span: SpanRow,
    stack: StackRow,
    from: Milliseconds,
    to: Milliseconds,
  ): void {
    const { model } = this;
    const { spans } = model;
    const wait = spans.wait[span];
    let resource = spans.state[span] === State.Ready ? spans.resource[span] : NONE;
    if (resource === NONE && wait !== NONE && !endsByTimer(model, wait)) {
      resource = gilOf(model, spans.actor[span]);
    }
    if (resource !== NONE) return blameHolders(model, sink, resource, from, to);
    sink.add(lateWakeCause(model, spans.actor[span]), to - from, from, to, NONE, NONE, stack);
  }

  private splitWait(
    sink: BlameSink,
    span: SpanRow,
    waitClass: WaitClass,
    owner: ActorRow,
    from: Milliseconds,
    to: Milliseconds,
  ): void {
    const { model, rules } = this;
    const { spans, waits } = model;
    const [actor, resource, wait] = [spans.actor[span], spans.resource[span], spans.wait[span]];
    const stack = wait === NONE ? NONE : waits.stack[wait];
    if (hasHolders(model, resource)) return blameHolders(model, sink, resource, from, to);
    if (waitClass === WaitClass.Unasked) {
      // A callback between calls: the time is that of whoever called for it next.
      if (rules.sleep === undefined || this.follow(sink, actor, wakerOf(model, span), from, to))
        return;
      return sink.add(Cause.Unknown, to - from, from, to, NONE, NONE, NONE);
    }
    const awaitsResult = waitClass === WaitClass.Result;
    // A tick's loop may use any time-out as its sleep, but a path goes on into what took too long.
    const goesOn = awaitsResult && rules.followSignals && waits.target[wait] >= 0;
    if (wait !== NONE && endsByTimer(model, wait) && !goesOn) {
      const line = isUserStack(model, stack) ? stack : this.callHeldUp(from, stack);
      if (rules.sleep !== undefined) sink.add(rules.sleep, to - from, from, to, owner, NONE, line);
      return;
    }
    let waker = wakerOf(model, span);
    if (waker === NONE && awaitsResult && rules.followSignals)
      waker = chainAt(model, actor, (from + to) / 2).at(1)?.actor ?? NONE;
    const isGone = waker !== NONE && model.actors.outcome[waker] !== Outcome.Open;
    const done = isGone ? Math.min(to, Math.max(from, model.actors.end[waker])) : to;
    if (
      !(awaitsResult || this.rules.followSignals) ||
      !this.follow(sink, actor, waker, from, done)
    ) {
      const isUnseen = resource === NONE && waker === NONE && stack === NONE;
      const cause = isUnseen ? Cause.Unknown : Cause.Lock;
      sink.add(cause, to - from, from, to, waker, resource, stack);
    } else if (to > done) this.splitLaunch(sink, actor, done, to);
  }

  /** A library's pause between two tries has no line of the user's but that of the call which waits. */
  private callHeldUp(time: Milliseconds, otherwise: StackRow): StackRow {
    const { model, waiting } = this;
    for (let at = waiting.length - 1; at >= 0; at--) {
      const span = spanAt(model, waiting[at], time);
      const stack = span === NONE ? NONE : stackOfSpan(model, span);
      if (isUserStack(model, stack)) return stack;
    }
    return otherwise;
  }

  /** Following a wait must not lead round in a circle. */
  private mayFollow(waiter: ActorRow, other: ActorRow): boolean {
    const { waiting } = this;
    if (other === NONE || other === waiter || waiting.includes(other)) return false;
    return waiting.length < DEEPEST_CHAIN;
  }

  /** Gives a stretch of `waiter`'s time to what `other` did, if it may. */
  private follow(
    sink: BlameSink,
    waiter: ActorRow,
    other: ActorRow,
    from: Milliseconds,
    to: Milliseconds,
  ): boolean {
    const { waiting } = this;
    if (!this.mayFollow(waiter, other)) return false;
    waiting.push(waiter);
    if (this.model.actors.kind[other] === ActorKind.Callback) this.splitCall(sink, other, from, to);
    else this.split(sink, other, from, to);
    waiting.pop();
    return true;
  }

  /**
   * One actor stands for every call of a callback, and only its last call before `to` matters here.
   * The time before that call was ready is that of whoever asked for it.
   */
  private splitCall(
    sink: BlameSink,
    callback: ActorRow,
    from: Milliseconds,
    to: Milliseconds,
  ): void {
    const { model } = this;
    const { holds, spans } = model;
    const steps = model.index.holdsByActor.of(callback);
    const step = steps[firstAfter(steps, holds.start, to) - 1];
    if (step === undefined || holds.start[step] <= from)
      return this.split(sink, callback, from, to);
    const before = spanAt(model, callback, holds.start[step] - INSTANT_MS);
    const wasReady = before !== NONE && spans.state[before] === State.Ready;
    const asked = Math.max(from, wasReady ? spans.start[before] : holds.start[step]);
    const followed = asked > from && this.follow(sink, callback, holds.waker[step], from, asked);
    this.split(sink, callback, followed ? asked : from, to);
  }

  /** Traces the wait for a message into its sender, and returns the time up to which it did. */
  private followMessage(
    sink: BlameSink,
    actor: ActorRow,
    from: Milliseconds,
    to: Milliseconds,
  ): Milliseconds {
    const flow = this.rules.followSignals ? awaitedMessage(this.model, actor, from) : NONE;
    if (flow === NONE) return from;
    const sent = Math.min(to, this.model.flows.start[flow]);
    return this.follow(sink, actor, this.model.flows.from[flow], from, sent) ? sent : from;
  }
}
