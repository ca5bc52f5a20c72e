import { group } from 'd3-array';
import type { GrowingTables } from '../../model/model-builder';
import { firstAfter } from '../../model/row-index';
import type { ActorRow, StringRow } from '../../model/rows';
import { growingTable, NONE } from '../../model/table';
import { Keys } from './keys';
import type { Repairs } from './repairs';
import { groupRows } from './rows';
import type { DraftTime } from './time-axis';

/** What a point does to its flow, as bits. */
export enum FlowRole {
  /** An arrow arrives from the point that last sent. */
  Receives = 1,
  Sends = 2,
  /** No later point receives from an earlier one, so the id is free again. */
  Ends = 4,
  /** The arrow arrives where the actor's next slice starts. */
  AtNextSlice = 8,
  /** Its name is that of the flow rather than of a slice. */
  Named = 16,
}

/** The places that flows pass through, in any order. */
export class FlowPoints {
  readonly points = growingTable({
    flow: 'row',
    actor: 'row',
    time: 'float',
    name: 'row',
    role: 'byte',
  });
  private readonly flows = new Keys<string | bigint>('flows');

  add(id: string | bigint, role: number, actor: ActorRow, time: DraftTime, name: StringRow): void {
    const flow = this.flows.obtain(id, () => this.flows.size);
    this.points.push({ flow, actor, time, name, role });
  }

  /** Draws the arrows. The slices must be sorted. */
  link({ flows, slices, actors }: GrowingTables, repairs: Repairs): void {
    const { points } = this;
    if (points.length === 0) return;
    const { actor, time, name, role } = points;
    const slicesOf = groupRows(slices, slices.actor, actors.length, slices.start);
    const arrival = (point: number): number => {
      if (!(role[point] & FlowRole.AtNextSlice)) return time[point];
      const rows = slicesOf.of(actor[point]);
      const next = firstAfter(rows, slices.start, time[point]);
      const startsThen = next > 0 && slices.start[rows[next - 1]] === time[point];
      return startsThen || next === rows.length ? time[point] : slices.start[rows[next]];
    };

    for (const rows of this.rowsOfFlows()) {
      let sender = NONE;
      let isUnanswered = false;
      for (let at = 0; at < rows.length; at++) {
        const isEarly = sender === NONE && !(role[rows[at]] & FlowRole.Sends);
        // A flow that takes no time may have been written end first.
        if (isEarly && time[rows[at + 1]] === time[rows[at]]) rows.subarray(at, at + 2).reverse();
        const point = rows[at];
        if (role[point] & FlowRole.Receives && sender !== NONE) {
          const [from, start, to] = [actor[sender], time[sender], actor[point]];
          flows.push({ from, start, to, end: arrival(point), name: name[sender] });
          isUnanswered = false;
        } else {
          if (isUnanswered) repairs.add('flowWithoutEnd');
          isUnanswered = (role[point] & FlowRole.Sends) !== 0;
          if (!isUnanswered) repairs.add('flowWithoutStart');
        }
        if (role[point] & FlowRole.Sends) sender = point;
        else if (role[point] & FlowRole.Ends) sender = NONE;
      }
      if (isUnanswered) repairs.add('flowWithoutEnd');
    }
  }

  /** Flows of different names may share an id, but some writers rename one flow on its way. */
  private *rowsOfFlows(): Iterable<Uint32Array> {
    const { points } = this;
    const { name, role } = points;
    const byId = groupRows(points, points.flow, this.flows.size, points.time);
    const isStart = (row: number): boolean => role[row] === (FlowRole.Named | FlowRole.Sends);
    for (let id = 0; id < this.flows.size; id++) {
      const rows = byId.of(id);
      const hasOneName = rows.every((row) => name[row] === name[rows[0]]);
      const byName = hasOneName ? [] : [...group(rows, (row) => name[row]).values()];
      if (hasOneName || !byName.every((each) => each.some(isStart))) yield rows;
      else for (const each of byName) yield Uint32Array.from(each);
    }
  }
}
