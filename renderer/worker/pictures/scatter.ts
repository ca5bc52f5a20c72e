/**
 * Requests as dots. The chart is a grid of cells, each about as large as a dot, and a picture has at
 * most one dot in a cell. So a million requests cost the page no more than a few thousand do, and a
 * single slow one, being alone in its cell, is never lost.
 */
import { bisectLeft, bisectRight } from 'd3-array';
import type { Milliseconds } from '../../../core/model/model';
import type { RequestRow } from '../../../core/model/rows';
import { NONE } from '../../../core/model/table';
import { heightOf, type LatencyAxis } from '../../shared/latency';
import { type Buckets, endOf } from '../../shared/picture';
import type { Probe } from '../lanes/lane';

/** One for each bit of a mask. */
const LEVELS = 32;
const BLOCK = 64;
const BUCKETS_PER_CELL = 2;

const levelOf = (height: number): number => Math.round(height * (LEVELS - 1));

/** What the dot of a request stands for. */
export interface Stretches {
  startOf(request: RequestRow): Milliseconds;
  lengthOf(request: RequestRow): Milliseconds;
}

export interface NearestDot {
  readonly request: RequestRow;
  /** In reaches of the pointer. */
  readonly away: number;
}

export class Scatter {
  private readonly starts: Float64Array;
  private readonly levels: Uint8Array;
  /** For each block of requests, a bit for every level that one of them is on. */
  private readonly masks: Int32Array;

  /** `rows` are in the order of their starts. */
  constructor(
    readonly rows: Uint32Array,
    private readonly stretches: Stretches,
    axis: LatencyAxis,
  ) {
    this.starts = new Float64Array(rows.length);
    this.levels = new Uint8Array(rows.length);
    this.masks = new Int32Array(Math.ceil(rows.length / BLOCK));
    for (let at = 0; at < rows.length; at++) {
      const level = levelOf(heightOf(axis, stretches.lengthOf(rows[at])));
      this.starts[at] = stretches.startOf(rows[at]);
      this.levels[at] = level;
      this.masks[Math.floor(at / BLOCK)] |= 1 << level;
    }
  }

  /** The places of `Dots`. */
  draw(buckets: Buckets, axis: LatencyAxis): Float64Array {
    const { starts, levels, masks } = this;
    const width = buckets.step * BUCKETS_PER_CELL;
    const last = bisectRight(starts, endOf(buckets));
    const places: number[] = [];
    for (let at = bisectLeft(starts, buckets.start); at < last;) {
      const next = bisectLeft(starts, (Math.floor(starts[at] / width) + 1) * width, at + 1, last);
      for (let taken = 0; at < next; at++) {
        // Most blocks of a crowded column have nothing on a level that is still free.
        while (at % BLOCK === 0 && at + BLOCK < next && (masks[at / BLOCK] & ~taken) === 0)
          at += BLOCK;
        if ((taken >> levels[at]) & 1) continue;
        taken |= 1 << levels[at];
        places.push(starts[at], heightOf(axis, this.lengthAt(at)));
      }
    }
    return Float64Array.from(places);
  }

  /** The dot that is nearest to the pointer, if it is nearer than `best`; else `best`. */
  nearest(
    probe: Required<Pick<Probe, 'time' | 'reach' | 'height'>>,
    axis: LatencyAxis,
    best: NearestDot,
  ): NearestDot {
    const { starts, levels, masks } = this;
    const { time, reach, height } = probe;
    const [low, high] = [-best.away, best.away].map((side) =>
      levelOf(Math.min(1, Math.max(0, height.at + side * height.reach))),
    );
    const near = (-1 << low) & (-1 >>> (LEVELS - 1 - high));
    const last = bisectRight(starts, time + best.away * reach);
    for (let at = bisectLeft(starts, time - best.away * reach); at < last; at++) {
      while (at % BLOCK === 0 && at + BLOCK < last && (masks[at / BLOCK] & near) === 0) at += BLOCK;
      const across = (starts[at] - time) / reach;
      if (across >= best.away) break;
      if (!((near >> levels[at]) & 1)) continue;
      const up = (heightOf(axis, this.lengthAt(at)) - height.at) / height.reach;
      const away = Math.sqrt(across * across + up * up);
      if (away < best.away) best = { request: this.rows[at], away };
    }
    return best;
  }

  /** Visits the requests that began within a stretch, its ends included. */
  each(
    from: Milliseconds,
    to: Milliseconds,
    visit: (request: RequestRow, ms: Milliseconds) => void,
  ): void {
    const last = bisectRight(this.starts, to);
    for (let at = bisectLeft(this.starts, from); at < last; at++)
      visit(this.rows[at], this.lengthAt(at));
  }

  /** The first request to begin after `time`, or the last to begin before it; else `NONE`. */
  neighbor(time: Milliseconds, direction: 1 | -1): RequestRow {
    const at = direction > 0 ? bisectRight(this.starts, time) : bisectLeft(this.starts, time) - 1;
    return this.rows[at] ?? NONE;
  }

  private lengthAt(at: number): Milliseconds {
    return this.stretches.lengthOf(this.rows[at]);
  }
}
