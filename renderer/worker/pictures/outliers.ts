import { quantile } from 'd3-array';
import { lengthOf, type Stretch } from '../../../core/analysis/queries';
import { NONE } from '../../../core/model/table';
import type { AnyRow } from '../../shared/rows';
import type { Stretches } from './pyramid';
import type { Summary } from './summary';

const TIMES_USUAL = 4;
const SAMPLES = 101;

/**
 * The loud rows that are far longer than the longest of a usual bucket. They are drawn at full
 * height however narrow they are, which is how one stall in an hour stays in sight. In a lane that
 * is mostly quiet, every loud row is one.
 */
export function outliers({ buckets, longest, loudest }: Summary): AnyRow[] {
  const first = longest.rows.findIndex((row) => row !== NONE);
  if (first < 0) return [];
  const width = longest.rows.findLastIndex((row) => row !== NONE) + 1 - first;
  const sampled = Array.from({ length: SAMPLES }, (_, sample) =>
    Math.max(0, loudest.lengths[first + Math.floor((sample * width) / SAMPLES)]),
  );
  const least = TIMES_USUAL * (quantile(sampled, 0.75) ?? 0);
  const rows = [];
  for (let bucket = first; bucket < buckets.count; bucket++) {
    if (loudest.lengths[bucket] >= least) rows.push(loudest.rows[bucket]);
  }
  return rows;
}

const STALL_TIMES_USUAL = 10;
const SHORTEST_STALL_MS = 25;
const MOST_STALLS = 5;
/** In buckets: from this width on, a row needs no help to be seen. */
const PLAIN_WIDTH = 6;

/** The few narrow rows that dwarf their kind, longest first. Each gets a flag with its length. */
export function stalls({ buckets, loudest }: Summary, { start, end }: Stretches): Stretch[] {
  if (!loudest.lengths.some((length) => length >= SHORTEST_STALL_MS)) return [];
  const lengths = loudest.lengths.filter((length) => length >= 0).sort();
  const least = Math.max(
    STALL_TIMES_USUAL * lengths[lengths.length >> 1],
    lengths[lengths.length - 1] / 3,
    SHORTEST_STALL_MS,
  );
  const found: Stretch[] = [];
  loudest.lengths.forEach((length, bucket) => {
    if (!(length >= least) || length >= PLAIN_WIDTH * buckets.step) return;
    found.push({ start: start[loudest.rows[bucket]], end: end[loudest.rows[bucket]] });
  });
  return found.sort((a, b) => lengthOf(b) - lengthOf(a)).slice(0, MOST_STALLS);
}
