import { bisector } from 'd3-array';
import { Outcome } from '../../format/vocabulary';
import type { Milliseconds } from '../model';
import type { GrowingTables } from '../model-builder';
import type { ActorRow } from '../rows';
import { NONE } from '../table';
import type { Handover } from './resource-track';

interface SharedResource {
  readonly row: number;
  readonly handovers: Handover[];
}

interface MessageEnd extends Handover {
  readonly sent: boolean;
}

const byTime = bisector((handover: Handover) => handover.time);

/** What ties streams together. Their chunks come in any order, so either side may be seen first. */
export class Links {
  private readonly resources = new Map<string, SharedResource>();
  private readonly unmatched = new Map<string, MessageEnd>();

  constructor(private readonly tables: GrowingTables) {}

  shared(key: string, addRow: () => number): SharedResource {
    const resource = this.resources.get(key) ?? { row: addRow(), handovers: [] };
    this.resources.set(key, resource);
    return resource;
  }

  message(
    channel: number,
    number: number,
    sent: boolean,
    actor: ActorRow,
    time: Milliseconds,
  ): void {
    const key = `${channel} ${number}`;
    const here = { sent, actor, time };
    const there = this.unmatched.get(key);
    if (!there || there.sent === sent) {
      this.unmatched.set(key, here);
      return;
    }
    this.unmatched.delete(key);
    const [from, to] = sent ? [here, there] : [there, here];
    const end = Math.max(from.time, to.time);
    this.tables.flows.push({ from: from.actor, start: from.time, to: to.actor, end });
  }

  /** Gives each wait on a shared resource the waker that its own stream could not know. */
  findWakers(): void {
    if (this.resources.size === 0) return;
    const handoversOf = new Map<number, Handover[]>();
    for (const { row, handovers } of this.resources.values()) {
      handoversOf.set(
        row,
        handovers.sort((a, b) => a.time - b.time),
      );
    }
    const { waits } = this.tables;
    for (let wait = 0; wait < waits.length; wait++) {
      const handovers = handoversOf.get(waits.resource[wait]);
      if (!handovers || waits.outcome[wait] !== Outcome.Done) continue;
      const last = handovers[byTime.right(handovers, waits.end[wait]) - 1] as Handover | undefined;
      if (!last || last.time < waits.start[wait] || last.actor === waits.actor[wait]) continue;
      if (waits.waker[wait] !== NONE && last.time <= waits.woken[wait]) continue;
      waits.waker[wait] = last.actor;
      waits.woken[wait] = last.time;
    }
  }
}
