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

/** `Float64Array.from`, which goes through an iterator and so takes ten times as long as this. */
export function floatsOf<Item>(
  items: ArrayLike<Item>,
  valueOf: (item: Item) => number,
): Float64Array {
  const floats = new Float64Array(items.length);
  for (let at = 0; at < floats.length; at++) floats[at] = valueOf(items[at]);
  return floats;
}

/** Most rows are in order, or nearly. Gives up, and returns false, where these are not. */
function sortByInsertion(
  rows: Uint32Array,
  first: number,
  end: number,
  values: Float64Array,
): boolean {
  let movesLeft = MOVES_PER_ROW * (end - first);
  for (let at = first + 1; at < end; at++) {
    const row = rows[at];
    let place = at;
    for (; place > first && values[rows[place - 1]] > values[row]; place--) {
      rows[place] = rows[place - 1];
    }
    if (place === at) continue;
    rows[place] = row;
    if ((movesLeft -= at - place) < 0) return false;
  }
  return true;
}

/**
 * A sort without a comparator is several times quicker. So each row is written over the least
 * significant bits of its value, and the values are sorted. Only rows whose values differ in nothing
 * but those bits may then be out of order.
 */
function sortRoughly(rows: Uint32Array, values: Float64Array): void {
  const keys = floatsOf(rows, (row) => values[row]);
  if (!keys.every((key) => key >= 0 && key < Infinity)) return;
  const words = new Uint32Array(keys.buffer);
  const rowBits = -1 >>> Math.clz32(values.length);
  for (let at = 0; at < rows.length; at++) words[2 * at] = (words[2 * at] & ~rowBits) | rows[at];
  keys.sort();
  for (let at = 0; at < rows.length; at++) rows[at] = words[2 * at] & rowBits;
}

function sortRange(rows: Uint32Array, first: number, end: number, values: Float64Array): void {
  if (sortByInsertion(rows, first, end, values)) return;
  const range = rows.subarray(first, end);
  sortRoughly(range, values);
  if (!sortByInsertion(rows, first, end, values))
    range.sort((a, b) => values[a] - values[b] || a - b);
}

/** A copy of `rows` in the order of their `values`. */
export function sortedBy(rows: Uint32Array, values: Float64Array): Uint32Array {
  const sorted = rows.slice();
  sortRange(sorted, 0, sorted.length, values);
  return sorted;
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
      sortRange(this.rows, offsets[key], offsets[key + 1], times);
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
