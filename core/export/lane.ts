/** A model as other viewers know one: lanes of named slices. Both trace exports are made of this. */
import type { Milliseconds } from '../model/model';

export interface Instant {
  readonly start: Milliseconds;
  readonly name: string;
  readonly category: string;
  /** The text of a JSON object. */
  readonly args?: string;
}

export interface Slice extends Instant {
  readonly end: Milliseconds;
}

export interface Lane {
  readonly process: number;
  /** Empty for a thread without a name. */
  readonly name: string;
  /** Only a real thread has one. */
  readonly tid?: string;
  /** Set for an imported async operation, to the thread that it is shown under, or null. */
  readonly asyncUnder?: Lane | null;
  /** By start, the outer before the inner. */
  slices(): Iterable<Slice>;
  instants?(): Iterable<Instant>;
}

export interface Arrow {
  readonly name: string;
  readonly from: Lane;
  readonly start: Milliseconds;
  readonly to: Lane;
  readonly end: Milliseconds;
}

export interface Counter {
  /** `NONE` for the whole trace. */
  readonly process: number;
  readonly name: string;
  values(): Iterable<readonly [time: Milliseconds, value: number]>;
}

export interface Layout {
  readonly lanes: readonly Lane[];
  readonly counters: readonly Counter[];
  arrows(): Iterable<Arrow>;
}

/** Puts stretches into few rows, so that those of one row do not overlap. They come by start. */
export function packRows(
  items: Iterable<number>,
  { start, end }: { readonly start: Float64Array; readonly end: Float64Array },
): number[][] {
  const rows: number[][] = [];
  // A heap of the rows, with the one that is free first on top.
  const heap: number[][] = [];
  const freeAt = (at: number): number => end[heap[at][heap[at].length - 1]];
  const swap = (a: number, b: number): unknown => ([heap[a], heap[b]] = [heap[b], heap[a]]);
  for (const item of items) {
    if (heap.length > 0 && freeAt(0) <= start[item]) {
      heap[0].push(item);
      for (let at = 0, child = 1; child < heap.length; at = child, child = 2 * at + 1) {
        if (child + 1 < heap.length && freeAt(child + 1) < freeAt(child)) child++;
        if (freeAt(at) <= freeAt(child)) break;
        swap(at, child);
      }
    } else {
      rows.push([item]);
      let at = heap.push(rows[rows.length - 1]) - 1;
      for (; at > 0 && freeAt(at) < freeAt((at - 1) >> 1); at = (at - 1) >> 1)
        swap(at, (at - 1) >> 1);
    }
  }
  return rows;
}
