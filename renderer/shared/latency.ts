/** The chart of latency over time: a dot for each request, on a logarithmic axis of durations. */
import type { Stretch } from '../../core/analysis/queries';
import type { Milliseconds } from '../../core/model/model';
import type { ColorToken } from './colors';

/** The durations at the bottom and the top of the chart. */
export interface LatencyAxis {
  readonly least: Milliseconds;
  readonly most: Milliseconds;
}

/** The requests that began within a stretch and took from `least` to `most`. */
export interface RequestBox extends Stretch, LatencyAxis {
  /** The key of a route. It stands for all routes of its kind, unless `isOneRoute` is set. */
  readonly route?: string;
  readonly isOneRoute?: boolean;
}

/** Dots of one colour. Each is two numbers in a row: its start, and its height from 0 to 1. */
export interface Dots {
  readonly token: ColorToken;
  readonly places: Float64Array;
}

export const DOT_TOKENS = {
  chosen: '--accent',
  other: '--state-unknown',
  wrong: '--state-blocked',
  unread: '--state-ready',
} as const;

/** From 0 at the bottom to 1 at the top. */
export function heightOf({ least, most }: LatencyAxis, ms: Milliseconds): number {
  return Math.min(1, Math.log(Math.max(ms, least) / least) / Math.log(most / least));
}

/** The bottom of the chart stands for all that is shorter too, and its top for all that is longer. */
export function durationAt({ least, most }: LatencyAxis, height: number): Milliseconds {
  if (height <= 0) return 0;
  return height >= 1 ? Number.MAX_VALUE : least * (most / least) ** height;
}
