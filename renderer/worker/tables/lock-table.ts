import { isHeld } from '../../../core/analysis/queries';
import type { LockTotals } from '../../../core/analysis/totals/totals';
import type { Model } from '../../../core/model/model';
import type { TableRow } from '../../shared/rows';
import type { OpenTrace } from '../open-trace';
import { placeOf } from '../panels/places';
import { duration, type TableSource } from './table';

/** The time that a lock was held, and how often it was taken. */
function usageOf(
  { holds, index }: Model,
  { resources }: LockTotals,
): [heldMs: number, taken: number] {
  let [heldMs, taken] = [0, 0];
  for (const resource of resources) {
    for (const hold of index.holdsByResource.of(resource)) {
      heldMs += holds.end[hold] - holds.start[hold];
      taken += holds.count[hold];
    }
  }
  return taken > 0 ? [heldMs, taken] : [NaN, NaN];
}

/** A row leads to the longest wait for its lock. */
export function lockTable(trace: OpenTrace): TableSource {
  const { model } = trace;
  // Those who wait at an event or a condition lose no turn, so they come after all the others.
  const isSignal = ({ resources }: LockTotals): number => Number(!isHeld(model, resources[0]));
  const locks = trace.analysis.locks.toSorted((a, b) => isSignal(a) - isSignal(b));
  const uses = locks.map((lock) => usageOf(model, lock));
  const pair = (row: TableRow): string => {
    const worst = locks[row].waits.at(0);
    if (!worst) return '';
    const { waiter, holder } = worst;
    if (holder === null) return waiter;
    return `${waiter} for ${holder === waiter ? 'another ' : ''}${holder}`;
  };
  return {
    length: locks.length,
    columns: [
      { label: 'Lock', kind: 'text', grow: 3, value: (row) => locks[row].name },
      { label: 'Kind', kind: 'text', grow: 2.5, value: (row) => locks[row].kind },
      { label: 'Line', kind: 'site', grow: 2, value: (row) => locks[row].site ?? '' },
      { label: 'Who waited most', kind: 'text', grow: 4, value: pair },
      { label: 'Taken', kind: 'count', value: (row) => uses[row][1] },
      duration('Held', (row) => uses[row][0], '--border-strong'),
      { label: 'Waits', kind: 'count', value: (row) => locks[row].contended },
      duration(
        'Blocked',
        (row) => (isSignal(locks[row]) ? 0 : locks[row].waitMs),
        '--state-blocked',
        'Waiting for a turn',
      ),
      duration(
        'Awaiting',
        (row) => (isSignal(locks[row]) ? locks[row].waitMs : 0),
        '--state-awaiting',
        'Waiting for a signal',
      ),
      duration('Longest', (row) => locks[row].longestWaitMs, undefined, 'The longest single wait'),
    ],
    placeOf(row) {
      const { longestWait, resources } = locks[row];
      return longestWait
        ? placeOf(trace, longestWait)
        : { subject: { kind: 'resource', row: resources[0] } };
    },
  };
}
