import type { Milliseconds } from './model';
import { floatsOf } from './row-index';

export interface Stretch {
  readonly start: Milliseconds;
  readonly end: Milliseconds;
}

export function lengthOf({ start, end }: Stretch): Milliseconds {
  return end - start;
}

/** How much of the time from `start` to `end` lies within a stretch. */
export function overlap(start: Milliseconds, end: Milliseconds, within: Stretch): Milliseconds {
  return Math.max(0, Math.min(end, within.end) - Math.max(start, within.start));
}

/** The most stretches that are under way at one moment; at least 1. */
export function peakOf(stretches: readonly Stretch[]): number {
  const starts = floatsOf(stretches, ({ start }) => start).sort();
  const ends = floatsOf(stretches, ({ end }) => end).sort();
  let [peak, gone] = [1, 0];
  for (let come = 0; come < starts.length; come++) {
    while (gone < come && ends[gone] <= starts[come]) gone++;
    peak = Math.max(peak, come + 1 - gone);
  }
  return peak;
}
