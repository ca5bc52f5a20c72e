/** The picture of rows that never overlap: boxes where they are wide, and shares of time elsewhere. */
import type { Accuracy } from '../../../core/model/schema';
import { NONE } from '../../../core/model/table';
import { QUIET_TONES, type Tone } from '../../shared/colors';
import { emptyColumns, fillColumn, totalCover, TRACE_AMOUNT } from './columns';
import { outliers, stalls } from './outliers';
import {
  BOX_SIZE,
  type Buckets,
  type Columns,
  styled,
  type Label,
  type Picture,
} from '../../shared/picture';
import type { AnyRow } from '../../shared/rows';
import type { Pyramid } from './pyramid';
import { SHADES, type Summary } from './summary';

export interface Band {
  readonly pyramid: Pyramid;
  /** The tone of shade 0; the others follow it. */
  readonly firstTone: Tone;
  /** The shades from the bottom of a column to its top. Without it, the longest row fills it. */
  readonly stacking?: readonly number[];
  readonly accuracyOf: (row: AnyRow) => Accuracy;
  readonly textsOf: (row: AnyRow) => readonly string[];
  /** What to call a stretch of narrow rows that all have this name. */
  readonly runTextsOf?: (row: AnyRow) => readonly string[];
  readonly cuttable?: boolean;
}

export const LEVELS = 18;
/** In buckets: the narrowest row to get a box, and the narrowest to get a label. */
const BOX_WIDTH = 3;
const LABEL_WIDTH = 18;
const QUIET_LABEL_WIDTH = 44;
const RUN_SHARE = 0.6;

export function drawBand(band: Band, buckets: Buckets): Picture {
  const { pyramid, firstTone, accuracyOf, textsOf, cuttable } = band;
  const { start, end } = pyramid.stretches;
  const summary = pyramid.summarize(buckets);
  const widthOf = (row: AnyRow): number => (end[row] - start[row]) / buckets.step;

  const leaders = summary.longest.rows;
  const wide: AnyRow[] = [];
  pyramid.each(buckets.start, buckets.start, (row) => {
    if (start[row] < buckets.start && widthOf(row) >= BOX_WIDTH) wide.push(row);
  });
  for (const row of leaders) if (row !== NONE && widthOf(row) >= BOX_WIDTH) wide.push(row);

  const labels: Label[] = wide
    .filter(
      (row) =>
        widthOf(row) >=
        (QUIET_TONES.includes(firstTone + pyramid.shadeOf(row)) ? QUIET_LABEL_WIDTH : LABEL_WIDTH),
    )
    .map((row): Label => {
      const tone = firstTone + band.pyramid.shadeOf(row);
      return { start: start[row], end: end[row], tone, texts: textsOf(row), cuttable };
    })
    .concat(runLabels(band, summary));

  const standing = outliers(summary).filter((row) => widthOf(row) < BOX_WIDTH);
  const boxed = wide.concat(standing);
  const boxes = new Float64Array(boxed.length * BOX_SIZE);
  boxed.forEach((row, at) => {
    boxes[at * BOX_SIZE] = start[row];
    boxes[at * BOX_SIZE + 1] = end[row];
    boxes[at * BOX_SIZE + 2] = styled(firstTone + pyramid.shadeOf(row), accuracyOf(row));
  });
  const columns = columnsBetween(band, summary, wide);
  return {
    buckets,
    columns,
    boxes,
    labels,
    stalls: band.stacking && stalls(summary, pyramid.stretches),
  };
}

/** The shares of the time that no box covers. */
function columnsBetween(band: Band, summary: Summary, boxed: AnyRow[]): Columns | undefined {
  const { start, end } = band.pyramid.stretches;
  const { buckets, cover, longest } = summary;
  const free = new Float64Array(buckets.count).fill(1);
  for (const row of boxed) {
    const from = Math.max(0, (start[row] - buckets.start) / buckets.step);
    const to = Math.min(buckets.count, (end[row] - buckets.start) / buckets.step);
    const shade = band.pyramid.shadeOf(row);
    for (let bucket = Math.floor(from); bucket < to; bucket++) {
      const covered = Math.min(to, bucket + 1) - Math.max(from, bucket);
      free[bucket] -= covered;
      cover[bucket * SHADES + shade] -= covered;
    }
  }

  let columns: Columns | undefined;
  let leader = NONE;
  for (let bucket = 0; bucket < buckets.count; bucket++) {
    if (longest.rows[bucket] !== NONE) leader = longest.rows[bucket];
    if (free[bucket] < 1e-3 || leader === NONE || totalCover(cover, bucket) < TRACE_AMOUNT)
      continue;
    columns ??= emptyColumns(buckets.count, band.stacking ? LEVELS : 1);
    const accuracy = band.accuracyOf(leader);
    if (!band.stacking) {
      fillColumn(
        columns,
        bucket,
        0,
        1,
        styled(band.firstTone + band.pyramid.shadeOf(leader), accuracy),
      );
      continue;
    }
    let below = 0;
    for (const shade of band.stacking) {
      if (cover[bucket * SHADES + shade] < TRACE_AMOUNT) continue;
      const above = below + (cover[bucket * SHADES + shade] / free[bucket]) * LEVELS;
      fillColumn(
        columns,
        bucket,
        Math.round(below),
        Math.round(above),
        styled(band.firstTone + shade, accuracy),
      );
      below = above;
    }
  }
  return columns;
}

/** Names the stretches in which rows too narrow for a label of their own are mostly one owner's. */
function runLabels(band: Band, { buckets, cover, longest }: Summary): Label[] {
  const { runTextsOf, firstTone, cuttable } = band;
  if (!runTextsOf) return [];
  const { start, end } = band.pyramid.stretches;
  const labels: Label[] = [];
  let run: { start: number; end: number; texts: readonly string[]; tone: Tone } | undefined;
  const close = (): void => {
    if (run && run.end - run.start >= 2 * LABEL_WIDTH * buckets.step) {
      labels.push({ ...run, cuttable, isRun: true });
    }
    run = undefined;
  };
  for (let bucket = 0; bucket < buckets.count; bucket++) {
    const row = longest.rows[bucket];
    if (row === NONE) continue;
    const shade = band.pyramid.shadeOf(row);
    const width = longest.lengths[bucket] / buckets.step;
    const isLabelled = width >= LABEL_WIDTH;
    if (isLabelled || (width < 1 && cover[bucket * SHADES + shade] < RUN_SHARE)) {
      close();
      continue;
    }
    const texts = runTextsOf(row);
    if (run && (run.texts[0] !== texts[0] || start[row] - run.end > 2 * buckets.step)) close();
    run ??= { start: start[row], end: end[row], texts, tone: firstTone + shade };
    run.end = end[row];
  }
  close();
  return labels;
}
