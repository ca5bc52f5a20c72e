import { Outcome, ResourceKind } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { State, WaitKind } from '../../model/schema';
import { NONE } from '../../model/table';
import { endsByTimer, hasHolders, isKind, threadOf } from '../queries';
import { Cursor } from '../search';
import type { BlameSink } from './blame-sums';
import { Cause } from './cause';
import { blameAroundCollections } from './collections';
import { blameHolders } from './holders';
import { awaitedMessage, gilOf, homeLoop, wakerOf } from './wakers';

export interface SplitRules {
  /** What time asleep counts as; `undefined` leaves it out. */
  readonly sleep: Cause | undefined;
  /** Whether a wait for a signal or a message is traced into its waker, as a join is. */
  readonly followSignals: boolean;
}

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
  split(sink: BlameSink, actor: number, from: Milliseconds, to: Milliseconds): void {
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

  /** The time that it takes to get a task or a thread going is its loop's, or the system's. */
  private splitLaunch(sink: BlameSink, actor: number, from: Milliseconds, to: Milliseconds): void {
    const loop = homeLoop(this.model, actor);
    if (loop === NONE) sink.add(Cause.Timer, to - from, from, to, NONE, NONE, NONE);
    else blameHolders(this.model, sink, loop, from, to);
  }

  /** `owner` is `actor`, or the task whose step the thread `actor` is running. */
  protected splitSpans(
    sink: BlameSink,
    actor: number,
    owner: number,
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
      const waitsOutside =
        spans.state[span] === State.Io ||
        (spans.state[span] === State.Sleeping && spans.wait[span] === NONE);
      const sent = waitsOutside ? this.followMessage(sink, actor, start, end) : start;
      if (end > sent) this.splitSpan(sink, span, owner, sent, end);
      time = Math.max(start, end);
    }
    if (to > time) sink.add(Cause.Unknown, to - time, time, to, NONE, NONE, NONE);
  }

  protected splitSpan(
    sink: BlameSink,
    span: number,
    owner: number,
    from: Milliseconds,
    to: Milliseconds,
  ): void {
    const { model } = this;
    const { spans, waits } = model;
    const actor = spans.actor[span];
    const wait = spans.wait[span];
    const stack = wait === NONE ? NONE : waits.stack[wait];
    const state = spans.state[span];
    if (state === State.Running) {
      const thread = threadOf(model, actor, from);
      if (thread !== actor && model.index.spansByActor.count(thread) > 0) {
        this.splitSpans(sink, thread, owner, from, to);
      } else blameAroundCollections(model, sink, thread, Cause.Work, from, to, owner, NONE, NONE);
    } else if (state === State.Ready) {
      this.splitReady(sink, span, stack, from, to);
    } else if (state === State.Io) {
      sink.add(Cause.Io, to - from, from, to, owner, NONE, stack);
    } else if (state === State.Unknown) {
      sink.add(Cause.Unknown, to - from, from, to, NONE, NONE, NONE);
    } else {
      // A thread is seen to wait until it stirs, which is some time after its wait is over.
      const over = wait === NONE ? to : Math.min(to, Math.max(from, waits.woken[wait]));
      if (over > from) this.splitWait(sink, span, owner, stack, from, over);
      if (to > over) this.splitReady(sink, span, stack, over, to);
    }
  }

  private splitReady(
    sink: BlameSink,
    span: number,
    stack: number,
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
    if (resource === NONE) sink.add(Cause.Timer, to - from, from, to, NONE, NONE, stack);
    else blameHolders(model, sink, resource, from, to);
  }

  private splitWait(
    sink: BlameSink,
    span: number,
    owner: number,
    stack: number,
    from: Milliseconds,
    to: Milliseconds,
  ): void {
    const { model } = this;
    const { spans, waits } = model;
    const resource = spans.resource[span];
    const wait = spans.wait[span];
    if (hasHolders(model, resource)) {
      return blameHolders(model, sink, resource, from, to);
    }
    if (spans.state[span] === State.Sleeping || (wait !== NONE && endsByTimer(model, wait))) {
      if (this.rules.sleep === undefined) return;
      if (wait !== NONE) return sink.add(this.rules.sleep, to - from, from, to, owner, NONE, stack);
      // A callback between calls: the time is that of whoever called for it next.
      if (this.follow(sink, spans.actor[span], wakerOf(model, span), from, to)) return;
      return sink.add(Cause.Unknown, to - from, from, to, NONE, NONE, NONE);
    }

    const waker = wakerOf(model, span);
    const awaitsResult =
      resource === NONE ||
      isKind(model, resource, ResourceKind.Future) ||
      (wait !== NONE && waits.kind[wait] === WaitKind.Join);
    const actor = spans.actor[span];
    const isGone = waker !== NONE && model.actors.outcome[waker] !== Outcome.Open;
    const done = isGone ? Math.min(to, Math.max(from, model.actors.end[waker])) : to;
    if (
      !(awaitsResult || this.rules.followSignals) ||
      !this.follow(sink, actor, waker, from, done)
    ) {
      const cause = resource === NONE && waker === NONE ? Cause.Unknown : Cause.Lock;
      sink.add(cause, to - from, from, to, waker, resource, stack);
    } else if (to > done) this.splitLaunch(sink, actor, done, to);
  }

  /** Gives a stretch of `waiter`'s time to what `other` did, unless that leads round in a circle. */
  private follow(
    sink: BlameSink,
    waiter: number,
    other: number,
    from: Milliseconds,
    to: Milliseconds,
  ): boolean {
    const { waiting } = this;
    if (other === NONE || other === waiter || waiting.includes(other)) return false;
    if (waiting.length === DEEPEST_CHAIN) return false;
    waiting.push(waiter);
    this.split(sink, other, from, to);
    waiting.pop();
    return true;
  }

  /** Traces the wait for a message into its sender, and returns the time up to which it did. */
  private followMessage(
    sink: BlameSink,
    actor: number,
    from: Milliseconds,
    to: Milliseconds,
  ): Milliseconds {
    const flow = this.rules.followSignals ? awaitedMessage(this.model, actor, from) : NONE;
    if (flow === NONE) return from;
    const sent = Math.min(to, this.model.flows.start[flow]);
    return this.follow(sink, actor, this.model.flows.from[flow], from, sent) ? sent : from;
  }
}
