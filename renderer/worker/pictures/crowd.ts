/** The picture of rows that overlap: how many there are at a time, stacked by shade. */
import { maxIndex } from 'd3-array';
import type { Milliseconds } from '../../../core/model/model';
import type { Tone } from '../../shared/colors';
import { emptyColumns, fillColumn, totalCover, TRACE_AMOUNT } from './columns';
import { outliers, stalls } from './outliers';
import { type Buckets, type Label, type Picture, styled } from '../../shared/picture';
import type { AnyRow } from '../../shared/rows';
import type { Pyramid } from './pyramid';
import { SHADES, type Summary } from './summary';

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
  /** What to call a stretch in which the chart is full, given the rows in the middle of it. */
  readonly fullTextsOf?: (rows: readonly AnyRow[], time: Milliseconds) => readonly string[];
}

const SAMPLES = 256;
/** In buckets: the narrowest stretch to get a label. */
const LABEL_WIDTH = 50;
const FULL_SHARE = 0.75;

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

function fullLabels(crowd: Crowd, { buckets, cover }: Summary, most: number): Label[] {
  const { pyramid, firstTone, fullTextsOf } = crowd;
  const labels: Label[] = [];
  for (let bucket = 0, first = 0; fullTextsOf && bucket <= buckets.count; bucket++) {
    if (bucket < buckets.count && totalCover(cover, bucket) >= FULL_SHARE * most) continue;
    if (bucket - first >= LABEL_WIDTH) {
      const [start, end] = [first, bucket].map((edge) => buckets.start + edge * buckets.step);
      const [middle, rows] = [(start + end) / 2, [] as AnyRow[]];
      pyramid.each(middle, middle, (row) => rows.push(row));
      const tone = firstTone + pyramid.shadeOf(rows[0]);
      if (rows.length > 0) labels.push({ start, end, tone, texts: fullTextsOf(rows, middle) });
    }
    first = bucket + 1;
  }
  return labels;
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
    labels: fullLabels(crowd, summary, most),
    scale: crowd.scaleOf(most),
    stalls: stalls(summary, pyramid.stretches),
  };
}
