import { greatest, rollup, sum } from 'd3-array';
import type { Milliseconds, Model } from '../../model/model';
import { holdsDuring } from '../causes/blockers';
import { BlameSums, totalMs } from '../causes/blame-sums';
import { type Blame, Cause } from '../causes/cause';
import { TimeSplitter } from '../causes/time-splitter';
import type { Contention } from '../contention';
import { isHeld } from '../queries';

/** What the holders of a lock did during one wait for it. */
export interface Holding {
  /** The longest hold of whoever had the lock most. */
  readonly hold: number;
  /** How often that holder took it anew during the wait. */
  readonly retakes: number;
  readonly holderCount: number;
  readonly meanHoldMs: Milliseconds;
  readonly spent: readonly Blame[];
  /** The main sleep, I/O or await, if the holders spent most of their time in such. */
  readonly pause?: Blame;
  readonly pausedShare: number;
}

const MOST_HOLDS_STUDIED = 200;

/** Gives nothing where nobody else held the lock, as when it serves as a signal. */
export function studyHolding(
  model: Model,
  { actor, resource, start, end }: Contention,
): Holding | undefined {
  const { holds } = model;
  const rows = holdsDuring(model, resource, start, end).filter(
    (hold) => holds.actor[hold] !== actor,
  );
  const within = (hold: number): Milliseconds =>
    Math.min(end, holds.end[hold]) - Math.max(start, holds.start[hold]);
  const heldMs = sum(rows, within);
  if (heldMs < (end - start) / 4) return undefined;

  const byHolder = rollup(
    rows,
    (own) => sum(own, within),
    (hold) => holds.actor[hold],
  );
  const holder = greatest(byHolder.keys(), (each) => byHolder.get(each));
  const own = rows.filter((hold) => holds.actor[hold] === holder);
  const hold = greatest(own, within) ?? own[0];

  const sums = new BlameSums(model);
  const splitter = new TimeSplitter(model, { sleep: Cause.Timer, followSignals: false });
  const stride = Math.ceil(rows.length / MOST_HOLDS_STUDIED);
  for (const each of rows.filter((row, at) => at % stride === 0 || row === hold)) {
    const from = Math.max(start, holds.start[each]);
    splitter.split(sums, holds.actor[each], from, from + within(each));
  }
  const spent = sums.largestFirst();
  const pauses = spent.filter(
    ({ cause, resource: wanted }) =>
      cause === Cause.Timer ||
      cause === Cause.Io ||
      (cause === Cause.Lock && !isHeld(model, wanted)),
  );
  const pausedShare = totalMs(pauses) / totalMs(spent);
  return {
    hold,
    retakes: sum(own, (each) => holds.count[each]) - (holds.start[own[0]] <= start ? 1 : 0),
    holderCount: byHolder.size,
    meanHoldMs:
      sum(rows, (each) => holds.end[each] - holds.start[each]) /
      sum(rows, (each) => holds.count[each]),
    spent,
    pause: pausedShare > 0.5 ? pauses[0] : undefined,
    pausedShare,
  };
}
