import { type Columns, NO_TONE } from '../../shared/picture';
import { SHADES } from './summary';

/** Less cover than this is the noise of a running sum. */
export const TRACE_AMOUNT = 1e-7;

export function emptyColumns(count: number, levels: number): Columns {
  return { levels, tones: new Uint8Array(count * levels).fill(NO_TONE) };
}

/** Fills the levels `from` up to `to` of one column, counted from the bottom. */
export function fillColumn(
  { levels, tones }: Columns,
  bucket: number,
  from: number,
  to: number,
  tone: number,
): void {
  const count = tones.length / levels;
  for (let level = Math.min(to, levels) - 1; level >= from; level--) {
    tones[(levels - 1 - level) * count + bucket] = tone;
  }
}

export function totalCover(cover: Float64Array, bucket: number): number {
  let total = 0;
  for (let shade = 0; shade < SHADES; shade++) total += cover[bucket * SHADES + shade];
  return total;
}
