import { Outcome, PeerKind, type WaitReason } from '../../format/vocabulary';
import type { Milliseconds } from '../model';
import type { GrowingTables } from '../model-builder';
import type { ActorRow, SpanRow, StackRow, StringRow, WaitRow } from '../rows';
import { Accuracy, State, WAIT_STATES, WaitKind } from '../schema';
import { NONE } from '../table';
import type { ResourceTrack } from './resource-track';

/** What a wait event says. */
export interface WaitCall {
  readonly kind: WaitKind;
  readonly start: Milliseconds;
  readonly stack: StackRow;
  readonly accuracy: Accuracy;
  readonly timeout?: Milliseconds;
  readonly reason?: WaitReason;
  readonly resource?: ResourceTrack;
  readonly target?: ActorRow;
  readonly name?: StringRow;
}

/** What a `Peer` event says. `sentAt` may be NaN. */
export interface PeerFacts {
  readonly kind: PeerKind;
  readonly name: StringRow;
  readonly channel: number;
  readonly sentAt: Milliseconds;
}

/** Writes the spans and waits of one thread or task as its events come. */
export abstract class ActorTrack {
  ended = false;
  /** For each depth of its slices, until when that depth is taken. */
  slices: Milliseconds[] | undefined;

  // The open span. Until it is closed, a later event may still correct it.
  // A number from the start, or V8 would box every value that it ever holds.
  protected since: Milliseconds = NaN;
  protected state = State.Unknown;
  protected accuracy = Accuracy.Exact;
  protected spanResource = NONE;
  protected spanWait = NONE;
  protected lastSpan: SpanRow = NONE;

  protected wait = NONE;
  protected lastWait = NONE;
  protected due: Milliseconds = Infinity;
  /** The resource of the latest wait, until that wait fails or its hold begins. */
  protected wanted: ResourceTrack | undefined;
  /** When the latest wait stopped holding the actor back. */
  protected freedAt: Milliseconds = 0;

  constructor(
    protected readonly tables: GrowingTables,
    readonly row: number,
  ) {
    this.since = tables.actors.start[row];
  }

  abstract beginWait(call: WaitCall): void;
  abstract meetPeer(peer: PeerFacts): void;
  abstract wake(time: Milliseconds, waker: ActorRow, outcome: Outcome): void;
  abstract resume(time: Milliseconds, waker: ActorRow, outcome: Outcome): void;
  abstract end(time: Milliseconds): void;
  /** Ends what is under way where the recording stops knowing. */
  abstract cut(time: Milliseconds, outcome: Outcome.Open | Outcome.Lost): void;

  /** Who waited for a lock has it from the moment it is freed, though it says so only when it runs. */
  holdStart(resource: ResourceTrack, time: Milliseconds): Milliseconds {
    if (resource !== this.wanted || !resource.exclusive) return time;
    this.wanted = undefined;
    return Math.min(this.freedAt, time);
  }

  get isRunning(): boolean {
    return this.state === State.Running;
  }

  get isAsleep(): boolean {
    return this.wait !== NONE && this.tables.waits.kind[this.wait] === WaitKind.Sleep;
  }

  /** Closes the last span. */
  finish(time: Milliseconds): void {
    this.enter(time, State.Unknown);
    this.tables.actors.end[this.row] = this.since;
    this.ended = true;
  }

  protected enter(
    time: Milliseconds,
    state: State,
    resource = NONE,
    accuracy = Accuracy.Exact,
  ): void {
    if (time > this.since && !this.ended) this.closeSpan(time);
    this.state = state;
    this.accuracy = accuracy;
    this.spanResource = resource;
    this.spanWait = state === State.Running ? NONE : this.wait;
  }

  protected enterWaitState(time: Milliseconds): void {
    const { kind, resource, accuracy } = this.tables.waits;
    const { wait } = this;
    this.enter(time, WAIT_STATES[kind[wait] as WaitKind], resource[wait], accuracy[wait]);
  }

  protected openWait(call: WaitCall): void {
    const { waits } = this.tables;
    const { start, timeout = NaN } = call;
    const row = waits.add();
    waits.actor[row] = this.row;
    waits.kind[row] = call.kind;
    waits.reason[row] = call.reason ?? 0;
    waits.resource[row] = call.resource?.row ?? NONE;
    waits.target[row] = call.target ?? NONE;
    waits.name[row] = call.name ?? NONE;
    waits.waker[row] = NONE;
    waits.stack[row] = call.stack;
    waits.start[row] = Math.max(start, this.tables.actors.start[this.row]);
    waits.woken[row] = NaN;
    // A call made before the trace began must not pass for a tick at its start.
    waits.timeout[row] = start < 0 ? NaN : timeout;
    waits.accuracy[row] = call.accuracy;
    waits.peer[row] = NONE;
    waits.peerKind[row] = PeerKind.Unknown;
    this.wait = row;
    this.due = Number.isNaN(timeout) ? Infinity : start + timeout;
    this.wanted = call.resource;
    this.freedAt = Infinity;
  }

  protected notePeer(wait: WaitRow, { kind, name, channel, sentAt }: PeerFacts): void {
    const { waits } = this.tables;
    waits.peer[wait] = name;
    waits.peerKind[wait] = kind;
    waits.channel[wait] = channel;
    if (sentAt > waits.start[wait]) waits.unsent[wait] = sentAt - waits.start[wait];
    if (waits.kind[wait] === WaitKind.Sleep) return;
    waits.kind[wait] = WaitKind.Io;
    waits.resource[wait] = waits.target[wait] = NONE;
    this.wanted = undefined;
  }

  protected get isWoken(): boolean {
    return !Number.isNaN(this.tables.waits.woken[this.wait]);
  }

  /** Notes that the open wait was over by `time`, and returns when exactly. */
  protected noteWoken(time: Milliseconds, waker: ActorRow, outcome: Outcome): Milliseconds {
    const { waits } = this.tables;
    const { wait } = this;
    const byTimer = outcome === Outcome.TimedOut || waits.kind[wait] === WaitKind.Sleep;
    waits.woken[wait] = Math.max(waits.start[wait], byTimer ? Math.min(time, this.due) : time);
    this.amend(wait, waker, outcome);
    return waits.woken[wait];
  }

  /** Adds to a wait what was learned later. */
  protected amend(wait: WaitRow, waker: ActorRow, outcome: Outcome): void {
    const { waits } = this.tables;
    if (outcome !== Outcome.Done) {
      waits.outcome[wait] = outcome;
      this.wanted = undefined;
    }
    const byTimer = waits.kind[wait] === WaitKind.Sleep && waits.outcome[wait] === Outcome.Done;
    if (waker !== NONE && !byTimer) waits.waker[wait] = waker;
  }

  protected closeWait(time: Milliseconds, outcome = Outcome.Done): void {
    const { waits } = this.tables;
    const { wait } = this;
    if (wait === NONE) return;
    if (this.isWoken) this.amend(wait, NONE, outcome);
    else this.noteWoken(time, NONE, outcome);
    waits.end[wait] = Math.max(time, waits.woken[wait]);
    this.lastWait = wait;
    this.wait = NONE;
    this.due = Infinity;
  }

  /** Ends the open wait because the actor went on to something else. */
  protected abandonWait(time: Milliseconds): void {
    if (this.wait !== NONE) this.closeWait(time, this.isWoken ? Outcome.Done : Outcome.Cancelled);
  }

  private closeSpan(end: Milliseconds): void {
    const { spans } = this.tables;
    let row = this.lastSpan;
    const continues =
      row !== NONE &&
      spans.state[row] === this.state &&
      spans.accuracy[row] === this.accuracy &&
      spans.resource[row] === this.spanResource &&
      spans.wait[row] === this.spanWait;
    if (!continues) {
      row = this.lastSpan = spans.add();
      spans.actor[row] = this.row;
      spans.start[row] = this.since;
      spans.state[row] = this.state;
      spans.accuracy[row] = this.accuracy;
      spans.resource[row] = this.spanResource;
      spans.wait[row] = this.spanWait;
    }
    spans.end[row] = this.since = end;
  }
}
