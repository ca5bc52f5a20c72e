import type { Milliseconds } from '../../../core/model/model';
import { NONE } from '../../../core/model/table';
import { type Buckets, endOf } from '../../shared/picture';
import type { AnyRow } from '../../shared/rows';
import { addEdge, SHADES, Summary } from './summary';

export interface Stretches {
  /** They may overlap. The nearer to time order they are, the less a question costs. */
  readonly rows: Uint32Array;
  readonly start: Float64Array;
  readonly end: Float64Array;
  /** By row of the table. Without it, every row has shade 0. */
  readonly shades?: Uint8Array;
  /** A bit for each shade that must not get lost when zoomed out. All, by default. */
  readonly loudShades?: number;
}

const BLOCK = 64;
/** So few are quicker to scan each time than to summarize. */
const FEW_ROWS = 16_384;
const ROWS_PER_BUCKET = 64;
/** Enough to answer for the whole trace on a wide screen. */
const FEWEST_BUCKETS = 4096;
const LEVEL_RATIO = 8;

/**
 * The rows of a lane, summarized at ever coarser steps. A coarse question is answered from the
 * nearest level, and a fine one from the few rows in sight, so both cost about as much as the
 * pixels that they fill.
 */
export class Pyramid {
  /** The earliest start and the latest end in each block of rows. */
  private readonly earliest: Float64Array;
  private readonly latest: Float64Array;
  private readonly levels: Summary[] = [];
  private readonly loudShades: number;

  constructor(readonly stretches: Stretches) {
    const { rows } = stretches;
    this.loudShades = stretches.loudShades ?? 0xff;
    this.earliest = new Float64Array(Math.ceil(rows.length / BLOCK));
    this.latest = new Float64Array(this.earliest.length);
    // Rows that are far apart in memory make each pass slow, so one pass both finds the bounds of the
    // blocks and fills the finest level, over a guess at the bounds of the whole.
    const guess = finestBuckets(stretches, ...boundsOfSample(stretches));
    const finest = guess && new Summary(guess);
    this.readBlocks(finest);
    const first = this.earliest.reduce((a, b) => Math.min(a, b), Infinity);
    const last = this.latest.reduce((a, b) => Math.max(a, b), -Infinity);
    if (finest && first >= guess.start && last < endOf(guess)) this.levels.push(finest.sumEdges());
    else {
      const exact = finestBuckets(stretches, first, last);
      if (exact) this.levels.push(this.scan(new Summary(exact)));
    }
  }

  // Each hot loop is the last thing in its function, since V8 deoptimizes at the first line after it.
  private readBlocks(finest: Summary | undefined): void {
    for (let block = 0; block < this.earliest.length; block++) {
      this.boundBlock(block);
      if (finest) addBlock(finest, this.stretches, block * BLOCK, this.loudShades);
    }
  }

  private boundBlock(block: number): void {
    const { rows, start, end } = this.stretches;
    let earliest = Infinity;
    let latest = -Infinity;
    for (let at = block * BLOCK, last = Math.min(at + BLOCK, rows.length); at < last; at++) {
      if (start[rows[at]] < earliest) earliest = start[rows[at]];
      if (end[rows[at]] > latest) latest = end[rows[at]];
    }
    this.earliest[block] = earliest;
    this.latest[block] = latest;
  }

  shadeOf(row: AnyRow): number {
    return this.stretches.shades?.[row] ?? 0;
  }

  /** Visits the rows that touch a stretch of time, its ends included. */
  each(from: Milliseconds, to: Milliseconds, visit: (row: AnyRow) => void): void {
    const { rows, start, end } = this.stretches;
    for (let block = 0; block < this.earliest.length; block++) {
      if (this.earliest[block] > to || this.latest[block] < from) continue;
      const last = Math.min(rows.length, (block + 1) * BLOCK);
      for (let at = block * BLOCK; at < last; at++) {
        if (start[rows[at]] <= to && end[rows[at]] >= from) visit(rows[at]);
      }
    }
  }

  /** The answer is good until the next question to any pyramid. */
  summarize(buckets: Buckets): Summary {
    let level = this.levels.at(0);
    if (!level || buckets.step < level.buckets.step) return this.scan(Summary.passing(buckets));
    for (let above = 1; level.buckets.step * LEVEL_RATIO <= buckets.step; above++) {
      const { start, step }: Buckets = level.buckets;
      const coarser = bucketsOver(start, endOf(level.buckets), step * LEVEL_RATIO);
      level = this.levels[above] ??= level.mergedInto(new Summary(coarser));
    }
    return level.mergedInto(Summary.passing(buckets));
  }

  /** The row that a reader who points at `time` means, or `NONE`. Loud rows are easier to hit. */
  nearest(time: Milliseconds, reach: Milliseconds): AnyRow {
    const { start, end } = this.stretches;
    let best = NONE;
    let bestRank = -1;
    this.each(time - reach, time + reach, (row) => {
      const length = end[row] - start[row];
      const isUnder = start[row] <= time && time < end[row];
      const isWide = length > 2 * reach;
      if (isWide && !isUnder) return;
      const standing = (this.loudShades >> this.shadeOf(row)) & 1;
      const rank = standing + length / (length + reach);
      if (rank > bestRank) [best, bestRank] = [row, rank];
    });
    return best;
  }

  /** The first row to start after `time`, or the last to start before it; else `NONE`. */
  neighbor(time: Milliseconds, direction: 1 | -1): AnyRow {
    const { start } = this.stretches;
    let best = NONE;
    // Widens the search until it finds one, since neighbours may be nanoseconds or hours away.
    for (let reach = 1e-3; best === NONE && reach < 1e13; reach *= 32) {
      const far = time + direction * reach;
      this.each(Math.min(time, far), Math.max(time, far), (row) => {
        const distance = (start[row] - time) * direction;
        if (distance <= 0 || distance > reach) return;
        if (best === NONE || distance < (start[best] - time) * direction) best = row;
      });
    }
    return best;
  }

  private scan(summary: Summary): Summary {
    const { buckets } = summary;
    const to = endOf(buckets);
    for (let block = 0; block < this.earliest.length; block++) {
      if (this.earliest[block] > to || this.latest[block] < buckets.start) continue;
      addBlock(summary, this.stretches, block * BLOCK, this.loudShades);
    }
    return summary.sumEdges();
  }
}

/**
 * The hot path, which sees every row of a trace before its first picture. Each edge of a row adds a
 * step to `cover`, and a running sum later turns the steps into levels: that way a row costs the
 * same however many buckets it spans.
 */
function addBlock(summary: Summary, stretches: Stretches, first: number, loudShades: number): void {
  const { cover, longest, loudest } = summary;
  const { rows, start, end, shades } = stretches;
  const { start: origin, step, count } = summary.buckets;
  const scale = 1 / step;
  for (let at = first, last = Math.min(first + BLOCK, rows.length); at < last; at++) {
    const row = rows[at];
    const from = (start[row] - origin) * scale;
    const to = (end[row] - origin) * scale;
    if (to < 0 || from >= count) continue;
    const shade = shades ? shades[row] : 0;
    if (from >= 0 && to < (from | 0) + 1) {
      cover[(from | 0) * SHADES + shade] += to - from;
      cover[((from | 0) + 1) * SHADES + shade] -= to - from;
    } else {
      addEdge(cover, from > 0 ? from : 0, shade, 1);
      addEdge(cover, to < count ? to : count, shade, -1);
    }
    if (from < 0) continue;
    longest.offer(from | 0, row, (to - from) * step);
    if ((loudShades >> shade) & 1) loudest.offer(from | 0, row, (to - from) * step);
  }
}

/** A little beyond the earliest start and the latest end among some rows from first to last. */
function boundsOfSample({ rows, start, end }: Stretches): [Milliseconds, Milliseconds] {
  let [first, last] = [start[rows[0]], -Infinity];
  for (let at = rows.length - 1; at >= 0; at -= Math.ceil(rows.length / BLOCK)) {
    [first, last] = [Math.min(first, start[rows[at]]), Math.max(last, end[rows[at]])];
  }
  return [first - (last - first) / 32, last + (last - first) / 32];
}

function finestBuckets(
  { rows }: Stretches,
  first: Milliseconds,
  last: Milliseconds,
): Buckets | undefined {
  if (rows.length <= FEW_ROWS || !(last > first)) return undefined;
  const count = Math.max(rows.length / ROWS_PER_BUCKET, FEWEST_BUCKETS);
  const step = 2 ** Math.ceil(Math.log2((last - first) / count));
  return bucketsOver(first, last, step);
}

function bucketsOver(from: Milliseconds, to: Milliseconds, step: Milliseconds): Buckets {
  const start = Math.floor(from / step) * step;
  return { start, step, count: Math.floor((to - start) / step) + 1 };
}
