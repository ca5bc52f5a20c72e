import { isExclusive, type ResourceKind } from '../../format/vocabulary';
import type { Milliseconds } from '../model';
import type { GrowingTables } from '../model-builder';
import type { ActorRow, StackRow } from '../rows';
import { type Accuracy, HoldFlag } from '../schema';
import { NONE } from '../table';

/** A release or signal: something that may have ended a wait. */
export interface Handover {
  readonly time: Milliseconds;
  readonly actor: ActorRow;
}

/** The open holds of one resource in one stream. */
export class ResourceTrack {
  /** When it was last released or signalled, and by whom. */
  handedOverAt: Milliseconds = -1;
  handedOverBy = NONE;
  readonly exclusive: boolean;
  private readonly open: number[] = [];

  /** `shared` collects the handovers of a resource that other streams use too. */
  constructor(
    private readonly tables: GrowingTables,
    readonly row: number,
    readonly kind: ResourceKind,
    private readonly shared?: Handover[],
  ) {
    this.exclusive = isExclusive(kind);
  }

  get isHeld(): boolean {
    return this.open.length > 0;
  }

  /** The actor of the oldest open hold. */
  get holder(): ActorRow {
    return this.isHeld ? this.tables.holds.actor[this.open[0]] : NONE;
  }

  acquire(actor: ActorRow, time: Milliseconds, stack: StackRow, accuracy: Accuracy): void {
    const { holds } = this.tables;
    // One that only one can have has plainly been let go, though that was not seen.
    if (this.exclusive && this.isHeld) this.release(this.holder, time, NONE, HoldFlag.Lost);
    const row = holds.add();
    holds.resource[row] = this.row;
    holds.actor[row] = actor;
    holds.thread[row] = holds.waker[row] = NONE;
    holds.start[row] = this.exclusive ? Math.max(time, this.handedOverAt) : time;
    holds.stack[row] = stack;
    holds.count[row] = 1;
    holds.accuracy[row] = accuracy;
    this.open.push(row);
  }

  release(actor: ActorRow, time: Milliseconds, stack: StackRow, flags = 0): void {
    const { holds } = this.tables;
    const { open } = this;
    const own = open.length > 1 ? open.findIndex((row) => holds.actor[row] === actor) : 0;
    const row = open.length > 1 ? open.splice(Math.max(own, 0), 1)[0] : open.pop();
    if (row === undefined) return this.handOver(actor, time);
    holds.end[row] = Math.max(time, holds.start[row]);
    holds.flags[row] = flags;
    if (holds.stack[row] === NONE) holds.stack[row] = stack;
    this.handOver(actor, holds.end[row]);
  }

  handOver(actor: ActorRow, time: Milliseconds): void {
    this.handedOverAt = Math.max(time, this.handedOverAt);
    this.handedOverBy = actor;
    this.shared?.push({ time, actor });
  }

  /** Ends holds where the recording stops knowing: all, or those of some holders. */
  cut(
    time: Milliseconds,
    flag: HoldFlag.Open | HoldFlag.Lost,
    isCut?: (holder: ActorRow) => boolean,
  ): void {
    const { holds } = this.tables;
    for (const row of this.open.splice(0)) {
      if (isCut?.(holds.actor[row]) === false) {
        this.open.push(row);
        continue;
      }
      holds.end[row] = Math.max(time, holds.start[row]);
      holds.flags[row] = flag;
      this.handedOverAt = Math.max(holds.end[row], this.handedOverAt);
    }
    this.handedOverBy = NONE;
  }
}
