/** The picture of rows that overlap: how many there are at a time, stacked by shade. */
import { maxIndex } from 'd3-array';
import type { Tone } from '../../shared/colors';
import { emptyColumns, fillColumn, TRACE_AMOUNT } from './columns';
import { outliers, stalls } from './outliers';
import { type Buckets, type Picture, styled } from '../../shared/picture';
import type { Pyramid } from './pyramid';
import { SHADES } from './summary';

export interface Crowd {
  readonly pyramid: Pyramid;
  /** By row of the table. */
  readonly accuracy: Uint8Array;
  readonly firstTone: Tone;
  readonly stacking: readonly number[];
  readonly levels: number;
  /** Says what a full column stands for. */
  readonly scaleOf: (most: number) => string;
  /** The height stands for at least this many. */
  readonly least?: number;
}

const SAMPLES = 256;

/** By shade. A column mixes many rows, so each shade has the look of most of its rows. */
function usualTones({ pyramid, accuracy, firstTone }: Crowd): Tone[] {
  const { rows } = pyramid.stretches;
  const votes = Array.from({ length: SHADES }, () => [0, 0, 0]);
  // An odd stride, since the states of a task come round in short cycles.
  for (let at = 0; at < rows.length; at += Math.floor(rows.length / SAMPLES) | 1) {
    votes[pyramid.shadeOf(rows[at])][accuracy[rows[at]]]++;
  }
  return votes.map((counts, shade) => styled(firstTone + shade, maxIndex(counts)));
}

export function drawCrowd(crowd: Crowd, buckets: Buckets): Picture {
  const { pyramid, stacking, levels } = crowd;
  const { start, end } = pyramid.stretches;
  const summary = pyramid.summarize(buckets);
  const { cover } = summary;
  let most = crowd.least ?? 1;
  for (let bucket = 0; bucket < buckets.count; bucket++) {
    let total = 0;
    for (const shade of stacking) total += cover[bucket * SHADES + shade];
    most = Math.max(most, Math.ceil(total - 1e-3));
  }

  const tones = usualTones(crowd);
  const columns = emptyColumns(buckets.count, levels);
  for (let bucket = 0; bucket < buckets.count; bucket++) {
    let exact = 0;
    let filled = 0;
    for (const shade of stacking) {
      const amount = cover[bucket * SHADES + shade];
      if (amount < TRACE_AMOUNT) continue;
      exact += (amount / most) * levels;
      // One running task among a thousand that sleep still gets a level.
      const top = Math.max(Math.round(exact), amount >= 0.5 || filled === 0 ? filled + 1 : 0);
      fillColumn(columns, bucket, filled, top, tones[shade]);
      filled = Math.max(filled, top);
    }
  }

  // Anything wider shows in the columns, and a box would hide the others behind it.
  const boxes = outliers(summary)
    .filter((row) => end[row] - start[row] < buckets.step && most === 1)
    .flatMap((row) => [start[row], end[row], tones[pyramid.shadeOf(row)]]);
  return {
    buckets,
    columns,
    boxes: Float64Array.from(boxes),
    scale: crowd.scaleOf(most),
    stalls: stalls(summary, pyramid.stretches),
  };
}
