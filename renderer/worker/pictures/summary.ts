import { NONE } from '../../../core/model/table';
import type { Buckets } from '../../shared/picture';
import type { AnyRow } from '../../shared/rows';

/** Each row of a lane has one of this many shades, such as its state or its holder's colour. */
export const SHADES = 8;

/** Adds a step up or down at `at` buckets from the start, shared between two by where it falls. */
export function addEdge(cover: Float64Array, at: number, shade: number, sign: number): void {
  const bucket = at | 0;
  cover[bucket * SHADES + shade] += sign * (bucket + 1 - at);
  cover[(bucket + 1) * SHADES + shade] += sign * (at - bucket);
}

/** The longest row to start in each bucket. */
export class Longest {
  readonly rows: Int32Array;
  readonly lengths: Float32Array;

  constructor(memory: ArrayBuffer, offset: number, count: number) {
    this.rows = new Int32Array(memory, offset, count).fill(NONE);
    this.lengths = new Float32Array(memory, offset + 4 * count, count).fill(-1);
  }

  offer(bucket: number, row: AnyRow, length: number): void {
    if (length <= this.lengths[bucket]) return;
    this.lengths[bucket] = length;
    this.rows[bucket] = row;
  }
}

let shared = new ArrayBuffer(0);

function bytesFor({ count }: Buckets): number {
  return 8 * (count + 2) * SHADES + 16 * count;
}

/** One level of a pyramid, or one answer from it. */
export class Summary {
  /** By bucket and shade: how many rows there are on average. 1 is a bucket covered once. */
  readonly cover: Float64Array;
  readonly longest: Longest;
  /** Among loud rows only, so that a stall is not hidden by the longer sleep beside it. */
  readonly loudest: Longest;

  constructor(
    readonly buckets: Buckets,
    memory = new ArrayBuffer(bytesFor(buckets)),
  ) {
    const { count } = buckets;
    // Two spare buckets take the far edges of rows without a test on the hot path.
    this.cover = new Float64Array(memory, 0, (count + 2) * SHADES).fill(0);
    this.longest = new Longest(memory, this.cover.byteLength, count);
    this.loudest = new Longest(memory, this.cover.byteLength + 8 * count, count);
  }

  /** A summary in shared memory, valid until the next is made. Without it a pan makes much garbage. */
  static passing(buckets: Buckets): Summary {
    if (shared.byteLength < bytesFor(buckets)) shared = new ArrayBuffer(bytesFor(buckets));
    return new Summary(buckets, shared);
  }

  /** Turns the steps that `addEdge` left in `cover` into levels. */
  sumEdges(): this {
    const { cover } = this;
    for (let at = SHADES; at < cover.length; at++) cover[at] += cover[at - SHADES];
    return this;
  }

  /** Fills a summary whose buckets are no smaller than these. */
  mergedInto(merged: Summary): Summary {
    const { buckets } = merged;
    const { start, step, count } = this.buckets;
    const ratio = step / buckets.step;
    const offset = (start - buckets.start) / step;
    const last = Math.min(count, buckets.count / ratio - offset);
    for (let from = Math.max(0, -offset); from < last; from++) {
      const to = Math.floor((from + offset) * ratio);
      for (let shade = 0; shade < SHADES; shade++) {
        merged.cover[to * SHADES + shade] += this.cover[from * SHADES + shade] * ratio;
      }
      merged.longest.offer(to, this.longest.rows[from], this.longest.lengths[from]);
      merged.loudest.offer(to, this.loudest.rows[from], this.loudest.lengths[from]);
    }
    return merged;
  }
}
