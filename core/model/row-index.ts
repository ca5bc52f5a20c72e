import type { Milliseconds } from './model';

const NO_ROWS = new Uint32Array(0);

/** The rows of a table grouped by one column, each group in time order. */
export class RowIndex {
  private readonly offsets: Uint32Array;
  private readonly rows: Uint32Array;

  /** Rows whose key is `NONE` are left out. Rows at the same time keep the table's order. */
  constructor(keys: Int32Array, keyCount: number, times: Float64Array) {
    const offsets = new Uint32Array(keyCount + 1);
    for (let row = 0; row < keys.length; row++) if (keys[row] >= 0) offsets[keys[row] + 1]++;
    for (let key = 0; key < keyCount; key++) offsets[key + 1] += offsets[key];

    const rows = new Uint32Array(offsets[keyCount]);
    const next = offsets.slice();
    const latest = new Float64Array(keyCount).fill(-Infinity);
    const unsorted = new Set<number>();
    for (let row = 0; row < keys.length; row++) {
      const key = keys[row];
      if (key < 0) continue;
      rows[next[key]++] = row;
      if (times[row] < latest[key]) unsorted.add(key);
      latest[key] = times[row];
    }
    this.offsets = offsets;
    this.rows = rows;
    for (const key of unsorted) this.of(key).sort((a, b) => times[a] - times[b] || a - b);
  }

  of(key: number): Uint32Array {
    return key < 0 ? NO_ROWS : this.rows.subarray(this.offsets[key], this.offsets[key + 1]);
  }

  count(key: number): number {
    return key < 0 ? 0 : this.offsets[key + 1] - this.offsets[key];
  }
}

/**
 * The first position in `rows` whose value in `times` is above `time`, or `rows.length`. With the
 * `end` column of rows that do not overlap, that is the first row to reach past `time`.
 */
export function firstAfter(rows: Uint32Array, times: Float64Array, time: Milliseconds): number {
  let low = 0;
  let high = rows.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (times[rows[middle]] > time) high = middle;
    else low = middle + 1;
  }
  return low;
}
