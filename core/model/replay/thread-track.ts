import { Feature, Outcome, ResourceKind } from '../../format/vocabulary';
import type { Milliseconds } from '../model';
import type { GrowingTables } from '../model-builder';
import type { ActorRow, ResourceRow, SpanRow, StackRow } from '../rows';
import { Accuracy, HoldFlag, State, WaitKind } from '../schema';
import { NONE } from '../table';
import { ActorTrack, type PeerFacts, type WaitCall } from './actor-track';
import { StepStack } from './step-stack';
import type { TaskTrack } from './task-track';

export enum GilUse {
  Unseen,
  Wanted,
  Held,
  Released,
}

/** A thread: its state follows from the GIL, the call it waits in, and the steps that it runs. */
export class ThreadTrack extends ActorTrack {
  readonly steps: StepStack;
  private gilUse = GilUse.Unseen;
  private gil = NONE;
  private gilAccuracy = Accuracy.Exact;
  private endsWithGil = false;
  /** Where it last let go of the GIL of its own accord. */
  droppedAt: StackRow = NONE;
  /** The I/O that it last came back from, which a `Peer` event may still describe. */
  private lastIo: SpanRow = NONE;
  /** The open wait is known only from a `Peer` event, so no `Resume` will end it. */
  private endsWaitWithGil = false;
  /** The handover that most likely ended the open wait. */
  private handedOverAt: Milliseconds = -1;
  private handedOverBy = NONE;

  constructor(
    tables: GrowingTables,
    row: number,
    private readonly stream: { readonly features: number },
    onTaskEnd: (task: TaskTrack) => void,
  ) {
    super(tables, row);
    this.steps = new StepStack(tables, row, onTaskEnd);
  }

  /** Enters the state that follows from all that is known at `time`. */
  settle(time: Milliseconds): void {
    const { gilUse, gilAccuracy, steps } = this;
    const { features } = this.stream;
    if (gilUse === GilUse.Held) return this.enter(time, State.Running, NONE, gilAccuracy);
    if (gilUse === GilUse.Wanted) return this.enter(time, State.Ready, this.gil, gilAccuracy);
    if (this.wait !== NONE) return this.enterWaitState(time);

    const idleLoop =
      steps.isEmpty &&
      steps.resource !== NONE &&
      this.tables.resources.kind[steps.resource] === ResourceKind.Loop;
    if (gilUse === GilUse.Released) {
      this.enter(time, State.Io, NONE, idleLoop ? Accuracy.Exact : Accuracy.Inferred);
    } else if (features & Feature.Gil) {
      this.enter(time, State.Unknown);
    } else if (idleLoop) {
      this.enter(time, features & Feature.AllSteps ? State.Io : State.Unknown);
    } else {
      this.enter(time, State.Running, NONE, steps.isEmpty ? Accuracy.Inferred : Accuracy.Exact);
    }
  }

  /** `computed` says that the time without the GIL was spent on the CPU. */
  useGil(
    time: Milliseconds,
    use: GilUse,
    gil: ResourceRow,
    computed: boolean,
    accuracy: Accuracy,
  ): void {
    const returns = this.gilUse === GilUse.Released || this.gilUse === GilUse.Unseen;
    if (returns && this.wait !== NONE) this.noteFreed(time);
    else if (returns && computed) this.enter(this.since, State.Running, NONE, Accuracy.Inferred);
    if (this.endsWaitWithGil && use === GilUse.Held) this.closeWait(Math.min(time, this.freedAt));
    if (this.wait === NONE) this.endsWaitWithGil = false;
    const wasIo = returns && this.state === State.Io && time > this.since;
    this.gilUse = use;
    this.gil = gil;
    this.gilAccuracy = accuracy;
    this.settle(time);
    if (returns) this.lastIo = wasIo ? this.lastSpan : NONE;
    if (this.endsWithGil && use === GilUse.Released) this.end(time);
  }

  beginWait(call: WaitCall): void {
    this.closeWait(call.start);
    this.openWait(call);
    this.endsWaitWithGil = false;
    this.handedOverAt = -1;
    this.settle(call.start);
  }

  meetPeer(peer: PeerFacts): void {
    const { spans } = this.tables;
    const io = { kind: WaitKind.Io, stack: this.droppedAt, accuracy: Accuracy.Exact };
    if (this.wait === NONE && this.gilUse === GilUse.Released) {
      this.beginWait({ ...io, start: this.since });
      this.endsWaitWithGil = true;
    }
    if (this.wait !== NONE) {
      this.notePeer(this.wait, peer);
      return this.settle(this.since);
    }
    const span = this.lastIo;
    if (span === NONE) return;
    if (spans.wait[span] === NONE) {
      this.openWait({ ...io, start: spans.start[span] });
      spans.wait[span] = this.wait;
      spans.accuracy[span] = Accuracy.Exact;
      this.closeWait(spans.end[span]);
    }
    this.notePeer(spans.wait[span], peer);
  }

  wake(time: Milliseconds, waker: ActorRow, outcome: Outcome): void {
    if (this.wait !== NONE && !this.isWoken) this.noteWoken(time, waker, outcome);
  }

  resume(time: Milliseconds, waker: ActorRow, outcome: Outcome): void {
    const { wait, wanted } = this;
    if (wait === NONE) return this.settle(time);
    const { waits } = this.tables;
    const freedAt = Math.min(this.freedAt, time);
    // Nobody can release a mutex between the waiter getting it and saying so, so the last release
    // is the one that counted.
    if (this.handedOverAt < waits.start[wait] || wanted?.exclusive) this.noteHandover();
    const handedOver = outcome === Outcome.Done && this.handedOverAt >= waits.start[wait];

    if (this.isWoken) this.amend(wait, waker, outcome);
    else if (!handedOver) this.noteWoken(freedAt, waker, outcome);
    else {
      const by = waker === NONE ? this.handedOverBy : waker;
      this.noteWoken(Math.min(this.handedOverAt, time), by, outcome);
    }
    this.freedAt = this.freedAt < Infinity ? freedAt : waits.woken[wait];
    if (this.gilUse === GilUse.Unseen && waits.kind[wait] !== WaitKind.Sleep) {
      this.enter(waits.woken[wait], State.Ready, NONE, Accuracy.Inferred);
    }
    this.closeWait(time);
    this.settle(time);
  }

  end(time: Milliseconds): void {
    // It says goodbye while it still has the GIL, and lives until it lets go.
    this.endsWithGil = true;
    this.steps.endAll(time);
    this.abandonWait(time);
    if (this.gilUse !== GilUse.Held && this.gilUse !== GilUse.Wanted) this.finish(time);
  }

  cut(time: Milliseconds, outcome: Outcome.Open | Outcome.Lost): void {
    this.steps.cut(time, outcome === Outcome.Open ? HoldFlag.Open : HoldFlag.Lost);
    this.closeWait(time, outcome);
    this.gilUse = GilUse.Unseen;
    this.enter(time, State.Unknown);
    if (this.endsWithGil) this.finish(time);
  }

  private noteFreed(time: Milliseconds): void {
    this.freedAt = time;
    this.noteHandover();
  }

  private noteHandover(): void {
    const { wanted } = this;
    if (!wanted || wanted.handedOverBy === NONE || wanted.handedOverBy === this.row) return;
    this.handedOverAt = wanted.handedOverAt;
    this.handedOverBy = wanted.handedOverBy;
  }
}
