import type { Milliseconds } from '../../model/model';
import type { ActorRow, StackRow } from '../../model/rows';
import type { Schema, Table } from '../../model/table';
import type { Blame } from '../causes/cause';

export type Schedule = 'fixed-delay' | 'fixed-rate';

/**
 * `expected` is one period after the tick before, so `time - expected` is `jitter`, and
 * `time - drift` is where the tick would be had none been late. `measured` is 0 for the first tick
 * and for the first after dropped events: these have no interval, and a jitter of 0. `round` is
 * the part of the interval that was not planned sleep. The tick's parts are the `partCount` rows
 * from `firstPart`.
 */
export const TICKS = {
  actor: 'row',
  time: 'float',
  expected: 'float',
  jitter: 'float',
  drift: 'float',
  round: 'float',
  measured: 'byte',
  firstPart: 'integer',
  partCount: 'byte',
} as const satisfies Schema;

/**
 * A tick has one part per `Cause`, in that order. They have the sign of its jitter and add up to
 * it. The other columns are those of the `Blame` of the part's largest culprit.
 */
export const PARTS = {
  cause: 'byte',
  ms: 'float',
  actor: 'row',
  resource: 'row',
  stack: 'row',
  start: 'float',
  end: 'float',
} as const satisfies Schema;

export interface JitterSummary {
  readonly mean: Milliseconds;
  readonly p50: Milliseconds;
  readonly p99: Milliseconds;
  readonly max: Milliseconds;
}

/** One thread, task or timer that repeats at one call site. */
export interface Series {
  readonly name: string;
  readonly site?: string;
  readonly stack: StackRow;
  /** Whether the loop is a library's, which the user cannot mend. */
  readonly inLibrary: boolean;
  /** Whose lane it belongs on. In a chain of timers each tick has an actor of its own. */
  readonly actor: ActorRow;
  /** `found` by Weft, `declared` by the program through the API, or `picked` by the reader. */
  readonly origin: 'found' | 'declared' | 'picked';
  readonly schedule: Schedule;
  readonly periodMs: Milliseconds;
  /** True where the period was worked out from the times, rather than asked for or typed. */
  readonly periodInferred: boolean;
  readonly ticks: Table<typeof TICKS>;
  readonly parts: Table<typeof PARTS>;
  readonly jitterMs: JitterSummary;
  readonly driftMs: Milliseconds;
  /** The row of the tick with the largest jitter. */
  readonly worstTick: number;
  /** The drift by cause and by the culprit's name, largest first. */
  readonly causes: readonly Blame[];
  /** Present when the recording ended with the next tick more than a period late. */
  readonly overdue?: { readonly ms: Milliseconds; readonly causes: readonly Blame[] };
}

/** Equal for series that run on one line with one period, which are told as one. */
export function lineOf({ name, site, periodMs }: Series): string {
  return `${site ?? name} ${periodMs}`;
}

/** The parts of one tick's jitter, the largest first. */
export function partsOf({ ticks, parts }: Series, tick: number): Blame[] {
  const rows = Array.from({ length: ticks.partCount[tick] }, (_, at) => ticks.firstPart[tick] + at);
  return rows
    .map((row) => ({
      cause: parts.cause[row],
      ms: parts.ms[row],
      actor: parts.actor[row],
      resource: parts.resource[row],
      stack: parts.stack[row],
      start: parts.start[row],
      end: parts.end[row],
    }))
    .sort((a, b) => Math.abs(b.ms) - Math.abs(a.ms));
}
