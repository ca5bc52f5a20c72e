/**
 * Searches that begin where the last one ended. An analysis moves forward in small steps, and in a
 * large trace a search from scratch misses the cache at every turn.
 */
import type { Milliseconds } from '../model/model';
import { firstAfter, type RowIndex } from '../model/row-index';
import { NONE } from '../model/table';

/**
 * The first position whose value is above `value`, which is near `hint`. The values ascend in the
 * order of `rows`, or without those in their own.
 */
export function firstAbove(
  values: Float64Array,
  value: number,
  hint: number,
  rows?: Uint32Array,
): number {
  const { length } = rows ?? values;
  let low = hint;
  let high = hint;
  for (let step = 1; low > 0 && values[rows ? rows[low - 1] : low - 1] > value; step *= 4) {
    high = low;
    low = Math.max(0, low - step);
  }
  for (let step = 1; high < length && values[rows ? rows[high] : high] <= value; step *= 4) {
    low = high;
    high = Math.min(length, high + step);
  }
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (values[rows ? rows[middle] : middle] > value) high = middle;
    else low = middle + 1;
  }
  return low;
}

const NEARBY = 4;

/** A place among the rows of one key of an index, which must not overlap. */
export class Cursor {
  rows: Uint32Array = new Uint32Array(0);
  private key = NONE;
  private at = 0;

  constructor(
    private readonly index: RowIndex,
    private readonly ends: Float64Array,
  ) {}

  /** Moves to the first of `key`'s rows that reaches past `time`, and returns its position. */
  seek(key: number, time: Milliseconds): number {
    const { ends } = this;
    if (key !== this.key) [this.key, this.rows, this.at] = [key, this.index.of(key), 0];
    const { rows } = this;
    if (this.at === 0 || ends[rows[this.at - 1]] <= time) {
      for (const last = Math.min(rows.length, this.at + NEARBY); this.at < last; this.at++) {
        if (ends[rows[this.at]] > time) return this.at;
      }
    }
    return (this.at = firstAfter(rows, ends, time));
  }
}
