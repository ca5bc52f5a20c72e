import { EventKind } from '../../../core/format/events';
import type { Nanoseconds, TraceEvent } from '../../../core/format/trace-event';
import {
  isExclusive,
  NESTED_STEP,
  ResourceKind,
  WaitReason,
} from '../../../core/format/vocabulary';
import type { Limit, Watch } from './limit';
import { RecentIds } from './recent-ids';

enum Stall {
  Loop = 'a step kept an event loop',
  Lock = 'a wait for a lock lasted',
  Gil = 'a wait for the GIL lasted',
}

/** Follows one stream: since when each loop has been kept, and each lock or the GIL been wanted. */
export class StallWatch implements Watch {
  private readonly open = new Map(
    Object.values(Stall).map((stall) => [stall, new Map<number, Nanoseconds>()]),
  );
  private readonly locks = new RecentIds<boolean>();
  private readonly loops = new RecentIds<boolean>();
  private readonly loopThreads = new Set<number>();
  /** By thread: how many steps are under way inside its outermost one. */
  private readonly nested = new Map<number, number>();

  constructor(private readonly limit: Limit) {}

  see({ kind, time, detail, a, b, c }: TraceEvent): void {
    switch (kind) {
      case EventKind.Resource:
        if (detail === ResourceKind.Loop) this.loops.set(a, true);
        else this.locks.set(a, isExclusive(detail));
        return;
      case EventKind.Acquire:
        return void this.locks.get(b);
      case EventKind.Serve:
        return void (this.loops.get(b) ? this.loopThreads.add(a) : this.loopThreads.delete(a));
      case EventKind.StepBegin:
        this.end(Stall.Lock, a, time);
        return this.beginStep(b, (detail & NESTED_STEP) !== 0, time);
      case EventKind.StepEnd:
        return this.endStep(a, time);
      case EventKind.Wait:
        if (detail === WaitReason.Turn && this.locks.get(c)) this.begin(Stall.Lock, a, time);
        return;
      case EventKind.Resume:
        return this.end(Stall.Lock, a, time);
      case EventKind.GilWait:
        return this.begin(Stall.Gil, a, time);
      case EventKind.GilDrop:
        return detail ? this.begin(Stall.Gil, a, time) : undefined;
      case EventKind.GilTake:
        return this.end(Stall.Gil, a, time);
      case EventKind.End:
        this.loopThreads.delete(a);
        return this.open.forEach((_, stall) => this.end(stall, a, time));
      case EventKind.Gap:
      case EventKind.Finish:
        this.nested.clear();
        return this.open.forEach((since) => since.clear());
      case EventKind.Alive:
        // A stall that never ends has no event of its own.
        return this.open.forEach((all, stall) =>
          all.forEach((since) => this.limit.check(stall, since, time)),
        );
    }
  }

  private beginStep(thread: number, isNested: boolean, time: Nanoseconds): void {
    const depth = this.nested.get(thread) ?? 0;
    if (isNested && this.open.get(Stall.Loop)?.has(thread)) this.nested.set(thread, depth + 1);
    // Otherwise it takes the place of the innermost step.
    else if (depth === 0 && this.loopThreads.has(thread)) this.begin(Stall.Loop, thread, time);
  }

  private endStep(thread: number, time: Nanoseconds): void {
    const depth = this.nested.get(thread) ?? 0;
    if (depth > 1) this.nested.set(thread, depth - 1);
    else if (!this.nested.delete(thread)) this.end(Stall.Loop, thread, time);
  }

  private begin(stall: Stall, actor: number, time: Nanoseconds): void {
    this.end(stall, actor, time);
    this.open.get(stall)?.set(actor, time);
  }

  private end(stall: Stall, actor: number, time: Nanoseconds): void {
    const open = this.open.get(stall);
    const since = open?.get(actor);
    if (since === undefined) return;
    open?.delete(actor);
    this.limit.check(stall, since, time);
  }
}
