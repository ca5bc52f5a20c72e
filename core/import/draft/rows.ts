/** Sorting and filtering of whole tables, in place. */
import { RowIndex } from '../../model/row-index';

type Column = Float64Array | Int32Array | Uint32Array | Uint8Array;

/** Any growing table. */
export interface Rows {
  readonly length: number;
  truncate(rows: number): void;
}

/** Runs this short are sorted by insertion. */
const SHORT_RUN = 12;

function columnsOf(table: Rows): Column[] {
  return Object.values(table).filter((value) => ArrayBuffer.isView(value)) as Column[];
}

export function keepRows(table: Rows, isKept: (row: number) => boolean): void {
  const kept = new Uint32Array(table.length);
  let length = 0;
  for (let row = 0; row < table.length; row++) if (isKept(row)) kept[length++] = row;
  for (const column of columnsOf(table)) {
    for (let row = 0; row < length; row++) column[row] = column[kept[row]];
  }
  table.truncate(length);
}

/** Makes row `order[n]` the nth. */
export function reorderRows(table: Rows, order: Uint32Array): void {
  if (order.every((row, at) => row === at)) return;
  const spare = new ArrayBuffer(order.length * Float64Array.BYTES_PER_ELEMENT);
  for (const column of columnsOf(table)) {
    if (isUniform(column, order.length)) continue;
    // One loop for each width, so that each sees a single kind of array and stays fast.
    const { buffer, BYTES_PER_ELEMENT: width } = column;
    if (width === 8) gatherFloats(new Float64Array(buffer), new Float64Array(spare), order);
    else if (width === 4) gatherWords(new Int32Array(buffer), new Int32Array(spare), order);
    else gatherBytes(new Uint8Array(buffer), new Uint8Array(spare), order);
    new Uint8Array(buffer).set(new Uint8Array(spare, 0, order.length * width));
  }
}

/** Most columns hold one value throughout, such as no arguments, and need no moving. */
function isUniform({ buffer, BYTES_PER_ELEMENT: width }: Column, length: number): boolean {
  const view = new DataView(buffer);
  const end = (length - 1) * width;
  let at = 0;
  while (at + 4 <= end && view.getInt32(at, true) === view.getInt32(at + width, true)) at += 4;
  while (at < end && view.getUint8(at) === view.getUint8(at + width)) at++;
  return at === end;
}

function gatherFloats(from: Float64Array, to: Float64Array, order: Uint32Array): void {
  for (let at = 0; at < order.length; at++) to[at] = from[order[at]];
}

function gatherWords(from: Int32Array, to: Int32Array, order: Uint32Array): void {
  for (let at = 0; at < order.length; at++) to[at] = from[order[at]];
}

function gatherBytes(from: Uint8Array, to: Uint8Array, order: Uint32Array): void {
  for (let at = 0; at < order.length; at++) to[at] = from[order[at]];
}

/** The rows of a growing table by one column, each group in time order. */
export function groupRows(
  table: Rows,
  keys: Int32Array,
  keyCount: number,
  times: Float64Array,
): RowIndex {
  return new RowIndex(keys.subarray(0, table.length), keyCount, times);
}

/**
 * Sorts a range of rows by start, the longer first, and otherwise keeps their order. It is a merge sort that
 * leaves alone what is already in place: writers that save a slice when it ends are nearly sorted.
 */
function outermostSorter(
  rows: Uint32Array,
  start: Float64Array,
  end: Float64Array,
): (from: number, to: number) => void {
  const precedes = (a: number, b: number): boolean =>
    start[a] < start[b] || (start[a] === start[b] && end[a] > end[b]);
  const spare = new Uint32Array((rows.length + 1) >>> 1);

  function sort(from: number, to: number): void {
    if (to - from <= SHORT_RUN) {
      for (let next = from + 1; next < to; next++) {
        const row = rows[next];
        let at = next;
        for (; at > from && precedes(row, rows[at - 1]); at--) rows[at] = rows[at - 1];
        rows[at] = row;
      }
      return;
    }
    const middle = (from + to + 1) >>> 1;
    sort(from, middle);
    sort(middle, to);
    // Merging from the back stops as soon as the second half is placed.
    let waiting = to - middle;
    if (!precedes(rows[middle], rows[middle - 1])) return;
    for (let at = 0; at < waiting; at++) spare[at] = rows[middle + at];
    for (let left = middle - 1, at = to - 1; waiting > 0; at--) {
      const takesLeft = left >= from && precedes(spare[waiting - 1], rows[left]);
      rows[at] = takesLeft ? rows[left--] : spare[--waiting];
    }
  }
  return sort;
}

/** All rows, grouped by key and within a group outermost first. Every key must be a row. */
export function outermostOrder(
  table: Rows & { readonly start: Float64Array; readonly end: Float64Array },
  keys: Int32Array,
  keyCount: number,
): Uint32Array {
  const { length } = table;
  const next = new Uint32Array(keyCount + 1);
  for (let row = 0; row < length; row++) next[keys[row] + 1]++;
  for (let key = 0; key < keyCount; key++) next[key + 1] += next[key];
  const order = new Uint32Array(length);
  for (let row = 0; row < length; row++) order[next[keys[row]]++] = row;
  const sort = outermostSorter(order, table.start, table.end);
  for (let key = 0, from = 0; key < keyCount; from = next[key++]) sort(from, next[key]);
  return order;
}
