import { median } from 'd3-array';
import { NONE } from '../../../core/model/table';
import type { Summary } from './summary';

const TIMES_USUAL = 4;
const SAMPLES = 101;

/**
 * The loud rows that are far longer than the longest of a usual bucket. They are drawn at full
 * height however narrow they are, which is how one stall in an hour stays in sight. In a lane that
 * is mostly quiet, every loud row is one.
 */
export function outliers({ buckets, longest, loudest }: Summary): number[] {
  const first = longest.rows.findIndex((row) => row !== NONE);
  if (first < 0) return [];
  const width = longest.rows.findLastIndex((row) => row !== NONE) + 1 - first;
  const sampled = Array.from({ length: SAMPLES }, (_, sample) =>
    Math.max(0, loudest.lengths[first + Math.floor((sample * width) / SAMPLES)]),
  );
  const least = TIMES_USUAL * (median(sampled) ?? 0);
  const rows = [];
  for (let bucket = first; bucket < buckets.count; bucket++) {
    if (loudest.lengths[bucket] >= least) rows.push(loudest.rows[bucket]);
  }
  return rows;
}
