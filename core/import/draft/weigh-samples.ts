import { median } from '../../analysis/statistics';
import { Feature } from '../../format/vocabulary';
import type { ModelBuilder } from '../../model/model-builder';
import { groupRows } from './rows';

/** Enough intervals to tell the usual one. */
const INTERVALS_CONSIDERED = 1000;

/** Lets each sample whose weight is NaN stand for the time since the one before it. */
export function weighSamples({ tables, processes }: ModelBuilder): void {
  const { samples, actors } = tables;
  if (samples.length === 0) return;
  const { time, weight } = samples;
  const byThread = groupRows(samples, samples.thread, actors.length, time);
  for (let thread = 0; thread < actors.length; thread++) {
    if (byThread.count(thread) === 0) continue;
    processes[actors.process[thread]].features |= Feature.Samples;
    const rows = byThread.of(thread);
    for (let at = 1; at < rows.length; at++) {
      if (Number.isNaN(weight[rows[at]])) weight[rows[at]] = time[rows[at]] - time[rows[at - 1]];
    }
    if (!Number.isNaN(weight[rows[0]])) continue;
    // A profiler takes a while to start, and the first sample knows nothing of that time.
    const intervals = Array.from(rows.subarray(1, INTERVALS_CONSIDERED), (row) => weight[row]);
    weight[rows[0]] = Math.min(time[rows[0]], intervals.length > 0 ? median(intervals) : 0);
  }
}
