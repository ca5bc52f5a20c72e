/** Tells a change from the difference that any two runs of one program show. */
import type { Milliseconds } from '../../model/model';
import { formatDuration } from '../../text/units';
import { type Distribution, quantileOf } from './series-digest';

/** `same` is a difference that noise could explain, and `unknown` a figure that one side lacks. */
export interface Measure {
  readonly before: number | null;
  readonly after: number | null;
  readonly change: 'lower' | 'higher' | 'same' | 'unknown';
}

/** A change must exceed both a factor and an amount. */
export interface Margin {
  readonly factor: number;
  readonly amount: number;
}

export const MARGINS = {
  /** CPU time is steady from run to run. */
  cpu: { factor: 1.25, amount: 30 },
  /** The median of many requests moves little by chance. */
  median: { factor: 1.5, amount: 5 },
  /** Waits and running time depend on what else the machine does. */
  total: { factor: 2, amount: 50 },
  /** The worst case of a run is a single draw. */
  extreme: { factor: 3, amount: 50 },
} as const satisfies Record<string, Margin>;

const LEAST_MEAN_MS = 2;
const STANDARD_ERRORS = 4;

function exceeds(before: number, after: number, { factor, amount }: Margin): boolean {
  const [low, high] = [Math.min(before, after), Math.max(before, after)];
  return high - low >= amount && high >= factor * low;
}

export function noChange(measure: Measure): Measure {
  return isChange(measure) ? { ...measure, change: 'same' } : measure;
}

export function isChange({ change }: Measure): boolean {
  return change === 'lower' || change === 'higher';
}

/** Such as `fell from 1.20 s to 14.0 ms`. */
export function moved({ before, after, change }: Measure): string {
  return `${change === 'lower' ? 'fell' : 'rose'} from ${formatDuration(before ?? 0)} to ${formatDuration(after ?? 0)}`;
}

function measured(before: number, after: number, differs: boolean): Measure {
  return { before, after, change: !differs ? 'same' : after < before ? 'lower' : 'higher' };
}

export function compareFigures(
  before: number | null | undefined,
  after: number | null | undefined,
  margin: Margin,
): Measure {
  if (typeof before === 'number' && typeof after === 'number') {
    return measured(before, after, exceeds(before, after, margin));
  }
  return { before: before ?? null, after: after ?? null, change: 'unknown' };
}

/**
 * Means differ if the ticks say so beyond doubt. `machineMs` is the part of the difference that is
 * known not to be the program's. A few wild ticks leave too much doubt for that test, so unless
 * they come `byChance` on both sides, it is also enough that one mean is several times the other.
 */
export function compareMeans(
  a: Distribution,
  b: Distribution,
  machineMs: Milliseconds,
  byChance: boolean,
): Measure {
  const ms = LEAST_MEAN_MS + machineMs;
  const error = Math.hypot(a.deviation / Math.sqrt(a.count), b.deviation / Math.sqrt(b.count));
  const [low, high] = a.mean < b.mean ? [a, b] : [b, a];
  const apart =
    quantileOf(low, 0.9) < quantileOf(high, 0.25) ||
    exceeds(quantileOf(low, 1), quantileOf(high, 1), MARGINS.extreme);
  const isSure =
    Math.min(a.count, b.count) > 2 &&
    exceeds(a.mean, b.mean, { factor: 1.2, amount: ms + STANDARD_ERRORS * error });
  const isLarge =
    apart && exceeds(a.mean, b.mean, { factor: 2, amount: 4 * LEAST_MEAN_MS + ms + machineMs });
  return measured(a.mean, b.mean, isSure || (isLarge && !byChance));
}

/** Deviations differ only if the bulk of the ticks agrees, so that one stray tick is no change. */
export function compareSpreads(a: Distribution, b: Distribution, machineMs: Milliseconds): Measure {
  const bulk = (of: Distribution): number => quantileOf(of, 0.75) - quantileOf(of, 0.25);
  const factor = 2 + 8 / Math.min(a.count, b.count);
  const margin = {
    factor,
    amount: machineMs + Math.max(LEAST_MEAN_MS, Math.min(a.mean, b.mean) / 20),
  };
  const differs =
    Math.min(a.count, b.count) > 2 &&
    exceeds(a.deviation, b.deviation, margin) &&
    exceeds(bulk(a), bulk(b), margin) &&
    a.deviation < b.deviation === bulk(a) < bulk(b);
  return measured(a.deviation, b.deviation, differs);
}
