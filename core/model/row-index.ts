import type { Milliseconds } from './model';
import type { RowColumn } from './narrow';
import { NONE } from './table';

const NO_ROWS = new Uint32Array(0);
const MOVES_PER_ROW = 8;

/** Leaves the start of each key's rows in `offsets`, which has two more entries than there are keys. */
function groupRows(keys: RowColumn, offsets: Uint32Array): Uint32Array {
  for (let row = 0; row < keys.length; row++) if (keys[row] >= 0) offsets[keys[row] + 2]++;
  for (let at = 2; at < offsets.length; at++) offsets[at] += offsets[at - 1];
  const rows = new Uint32Array(offsets[offsets.length - 1]);
  for (let row = 0; row < keys.length; row++) {
    if (keys[row] >= 0) rows[offsets[keys[row] + 1]++] = row;
  }
  return rows;
}

/** By insertion for as long as that is cheap: most rows are in order, or nearly. */
function sortByTime(rows: Uint32Array, first: number, end: number, times: Float64Array): void {
  let movesLeft = MOVES_PER_ROW * (end - first);
  for (let at = first + 1; at < end; at++) {
    const row = rows[at];
    let place = at;
    for (; place > first && times[rows[place - 1]] > times[row]; place--) {
      rows[place] = rows[place - 1];
    }
    if (place === at) continue;
    rows[place] = row;
    if ((movesLeft -= at - place) >= 0) continue;
    rows.subarray(first, end).sort((a, b) => times[a] - times[b] || a - b);
    return;
  }
}

/** The rows of a table grouped by one column, each group in time order. */
export class RowIndex {
  private readonly offsets: Uint32Array;
  private readonly rows: Uint32Array;

  /** Rows whose key is `NONE` are left out. Rows at the same time keep the table's order. */
  constructor(keys: RowColumn, keyCount: number, times: Float64Array) {
    // A trace can have millions of keys, so nothing else is kept by key, and nothing without rows.
    const offsets = (this.offsets = new Uint32Array(keys.length > 0 ? keyCount + 2 : 0));
    this.rows = keys.length > 0 ? groupRows(keys, offsets) : NO_ROWS;
    for (let key = 0; key + 2 < offsets.length; key++) {
      sortByTime(this.rows, offsets[key], offsets[key + 1], times);
    }
  }

  of(key: number): Uint32Array {
    return this.count(key) === 0
      ? NO_ROWS
      : this.rows.subarray(this.offsets[key], this.offsets[key + 1]);
  }

  count(key: number): number {
    return key < 0 || this.rows.length === 0 ? 0 : this.offsets[key + 1] - this.offsets[key];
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

/** The row among `rows`, which must not overlap, that covers `time`; or `NONE`. */
export function rowAt(
  rows: Uint32Array,
  table: { readonly start: Float64Array; readonly end: Float64Array },
  time: Milliseconds,
): number {
  const at = firstAfter(rows, table.end, time);
  return at < rows.length && table.start[rows[at]] <= time ? rows[at] : NONE;
}
