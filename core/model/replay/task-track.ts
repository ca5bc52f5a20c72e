import { ActorKind, Between, Outcome } from '../../format/vocabulary';
import type { Milliseconds } from '../model';
import type { GrowingTables } from '../model-builder';
import type { ActorRow, ResourceRow, StackRow } from '../rows';
import { Accuracy, State, WaitKind } from '../schema';
import { NONE } from '../table';
import { ActorTrack, type PeerFacts, type WaitCall } from './actor-track';

const BETWEEN_STATES: readonly State[] = [
  State.Unknown,
  State.Ready,
  State.Blocked,
  State.Io,
  State.Sleeping,
];

/** A task: it runs in steps, and waits between them. */
export class TaskTrack extends ActorTrack {
  /** Who made it ready for its next step. */
  waker = NONE;
  /** Steps under way; more than one only if it is nested in itself. */
  private depth = 0;
  private stepStart: Milliseconds = 0;
  private isNew = true;
  private endsWithStep = false;
  /** Set while no wait event describes what the task is suspended for. */
  private between: Between | undefined;
  private suspendedAt = NONE;
  /** The sleep that an interval repeats. */
  private repeats: WaitCall | undefined;
  /** The peer of the wait that the running step will end in. */
  private nextPeer: PeerFacts | undefined;

  /** `loop` is the loop or pool that it is expected to run on. */
  constructor(
    tables: GrowingTables,
    row: number,
    private loop: ResourceRow,
  ) {
    super(tables, row);
    this.enter(this.since, State.Ready, loop);
  }

  beginWait(call: WaitCall): void {
    const isInterval = this.tables.actors.kind[this.row] === ActorKind.Interval;
    if (isInterval && call.kind === WaitKind.Sleep) this.repeats = call;
    const explains = this.isNew || (this.between !== undefined && this.between !== Between.Idle);
    this.abandonWait(call.start);
    // A call that is told afterwards may have been made while the task still had steps to run.
    const isLate = explains && !this.isNew && this.depth === 0 && call.kind === WaitKind.Io;
    this.openWait(isLate && call.start < this.since ? { ...call, start: this.since } : call);
    this.isNew = false;
    this.between = undefined;
    if (this.depth === 0) this.enterWaitState(explains ? this.since : call.start);
  }

  /** A task that has had no step yet has been waiting at `stack` since it began. */
  startSuspended(stack: StackRow): void {
    if (!this.isNew) return;
    this.isNew = false;
    this.suspend(this.since, Between.Unknown, stack);
  }

  meetPeer(peer: PeerFacts): void {
    const { spans } = this.tables;
    if (this.depth > 0) {
      this.nextPeer = peer;
      return;
    }
    if (this.wait === NONE) {
      // One actor stands for every call of a plain callback, so it cannot be said to wait.
      if (this.between === Between.Idle || (this.between === undefined && !this.isNew)) return;
      const stack = this.suspendedAt;
      this.beginWait({ kind: WaitKind.Io, start: this.since, stack, accuracy: Accuracy.Exact });
    }
    this.notePeer(this.wait, peer);
    if (!this.isWoken) return this.enterWaitState(this.since);
    if (this.lastSpan === NONE || spans.wait[this.lastSpan] !== this.wait) return;
    if (spans.state[this.lastSpan] !== State.Blocked) return;
    spans.state[this.lastSpan] = State.Io;
    spans.resource[this.lastSpan] = NONE;
  }

  wake(time: Milliseconds, waker: ActorRow, outcome: Outcome): void {
    if (this.between !== undefined) this.explainSuspension(Between.Unknown, waker);
    if (this.wait !== NONE && this.isWoken) return this.amend(this.wait, NONE, outcome);
    this.isNew = false;
    this.waker = waker;
    this.freedAt = this.wait === NONE ? time : this.noteWoken(time, waker, outcome);
    if (this.wait !== NONE && outcome === Outcome.Done) this.inferWaker(time);
    if (this.depth === 0) this.enter(this.freedAt, State.Ready, this.loop);
  }

  resume(time: Milliseconds, waker: ActorRow, outcome: Outcome): void {
    if (this.wait === NONE && this.depth > 0) {
      if (this.lastWait !== NONE) this.amend(this.lastWait, waker, outcome);
      return;
    }
    const accuracy = this.wait === NONE ? Accuracy.Exact : this.tables.waits.accuracy[this.wait];
    this.wake(time, waker, outcome);
    this.closeWait(time);
    if (this.depth === 0) this.enter(time, State.Running, NONE, accuracy);
  }

  /** Takes in what a `StepBegin` at `time` tells of the time before it. `readyAt` may be NaN. */
  recall(time: Milliseconds, was: Between, waker: ActorRow, readyAt: Milliseconds): void {
    if (this.depth > 0) return;
    if (this.isNew && readyAt < this.since) {
      this.tables.actors.start[this.row] = this.since = Math.max(0, readyAt);
    } else if (this.isNew && (readyAt > this.since || was > Between.Ready)) {
      this.between = Between.Unknown;
    }
    if (this.between !== undefined) this.explainSuspension(was, waker);
    if (this.state !== State.Ready) this.wake(readyAt < time ? readyAt : time, waker, Outcome.Done);
    else if (this.waker === NONE) this.waker = waker;
  }

  beginStep(time: Milliseconds, loop: ResourceRow, accuracy: Accuracy): void {
    if (this.depth++ === 0) {
      if (this.state === State.Ready) this.spanResource = loop;
      this.closeWait(time);
      this.stepStart = time;
    }
    this.loop = loop;
    this.isNew = false;
    this.waker = NONE;
    this.enter(time, State.Running, loop, accuracy);
  }

  /** A nested step takes the loop, or gives it back. */
  setInterrupted(time: Milliseconds, interrupted: boolean): void {
    this.enter(time, interrupted ? State.Ready : State.Running, this.loop);
  }

  endStep(time: Milliseconds, next: Between, stack: StackRow): void {
    if (--this.depth > 0) return;
    const peer = this.nextPeer;
    this.nextPeer = undefined;
    if (next === Between.Done || this.endsWithStep) return this.end(time);
    this.suspend(time, next, stack);
    if (peer) this.meetPeer(peer);
  }

  private suspend(time: Milliseconds, next: Between, stack: StackRow): void {
    if (this.wait === NONE && this.repeats) {
      this.openWait({ ...this.repeats, start: time });
      if (this.due < Infinity) this.due += this.stepStart - time;
    }
    if (this.wait === NONE) {
      this.between = next === Between.Ready ? undefined : next;
      this.suspendedAt = stack;
      const resource = next === Between.Ready ? this.loop : NONE;
      this.enter(time, BETWEEN_STATES[next] ?? State.Unknown, resource);
      return;
    }
    const { waits } = this.tables;
    if (waits.stack[this.wait] === NONE) waits.stack[this.wait] = stack;
    if (this.isWoken) this.enter(time, State.Ready, this.loop);
    else this.enterWaitState(time);
  }

  end(time: Milliseconds): void {
    this.endsWithStep = true;
    if (this.depth > 0) return;
    if (time > this.since) this.explainUnfinished();
    this.abandonWait(time);
    this.finish(time);
  }

  cut(time: Milliseconds, outcome: Outcome.Open | Outcome.Lost): void {
    this.explainUnfinished();
    if (this.between !== undefined) this.explainSuspension(Between.Unknown, NONE);
    // A timer that came due on a loop that never got to it.
    if (this.isAsleep && this.due < time) this.wake(time, NONE, Outcome.Done);
    this.closeWait(time, outcome);
    this.enter(time, State.Unknown);
    this.depth = 0;
    this.isNew = false;
    if (this.endsWithStep) this.finish(time);
  }

  /** A task that never came back from an `await` waited there, though nothing says for what. */
  private explainUnfinished(): void {
    if (this.between !== Between.Unknown || this.suspendedAt === NONE) return;
    this.explainSuspension(Between.Blocked, NONE);
  }

  /** Settles what the open span was, now that all that will be known of it is known. */
  private explainSuspension(was: Between, waker: ActorRow): void {
    const fallback = waker === NONE ? Between.Unknown : Between.Blocked;
    const between = was || this.between || fallback;
    const stack = this.suspendedAt;
    this.between = undefined;
    if (between === Between.Blocked || (between === Between.Io && stack !== NONE)) {
      const kind = between === Between.Io ? WaitKind.Io : WaitKind.Join;
      const target = kind === WaitKind.Join ? waker : NONE;
      this.openWait({ kind, start: this.since, stack, target, accuracy: Accuracy.Exact });
    }
    this.enter(this.since, BETWEEN_STATES[between] ?? State.Unknown);
  }

  private inferWaker(time: Milliseconds): void {
    const { waits } = this.tables;
    const { wanted, wait } = this;
    if (!wanted || wanted.handedOverAt < waits.start[wait] || wanted.handedOverAt > time) return;
    if (waits.waker[wait] !== NONE || wanted.handedOverBy === NONE) return;
    this.waker = waits.waker[wait] = wanted.handedOverBy;
    this.freedAt = waits.woken[wait] = wanted.handedOverAt;
  }
}
