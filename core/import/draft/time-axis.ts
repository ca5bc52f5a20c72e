import type { Milliseconds } from '../../model/model';
import { growingTable } from '../../model/table';
import { keepRows, type Rows } from './rows';
import { findMainStretch, type Stretches } from './strays';
import { NS_PER_MS } from '../../text/units';

/**
 * Whole nanoseconds from an origin near the trace. They are exact where milliseconds since the
 * epoch are not, so a slice that ends as the next begins is never taken to overlap it.
 */
export type DraftTime = number;

export type TimedRows = Rows &
  ({ readonly time: Float64Array } | { readonly start: Float64Array; readonly end: Float64Array });

export interface SettledAxis {
  readonly durationMs: Milliseconds;
  readonly clockStartMs: Milliseconds;
  readonly strayCount: number;
  /** How far from the trace the furthest stray was. */
  readonly strayMs: Milliseconds;
}

export const NS_PER_US = 1e3;
/** Beyond any clock of 64 bits. */
const LATEST_US = 2 ** 64;
/** From here on, nanoseconds since the clock's zero would soon stop being exact. */
const FAR_US = 2 ** 52 / NS_PER_US;

function stretchesOf(table: TimedRows): Stretches {
  const [start, end] = 'time' in table ? [table.time, table.time] : [table.start, table.end];
  return { start: start.subarray(0, table.length), end: end.subarray(0, table.length) };
}

/** The one clock of a draft, and every table that holds times on it. */
export class TimeAxis {
  private readonly bounds = growingTable({ time: 'float' });
  private readonly tables: TimedRows[] = [this.bounds];
  private originUs = 0;
  private hasOrigin = false;

  include(...tables: TimedRows[]): void {
    this.tables.push(...tables);
  }

  /** NaN for what cannot be a time. The first call may move the times already in tables. */
  fromMicroseconds(whole: number, fraction = 0): DraftTime {
    if (!(Math.abs(whole) < LATEST_US)) return NaN;
    if (!this.hasOrigin && whole !== 0) this.chooseOrigin(Math.trunc(whole));
    // Adding the fraction first would round it, on a clock that has run for days.
    return Math.round((whole - this.originUs) * NS_PER_US) + Math.round(fraction * NS_PER_US);
  }

  fromNanoseconds(time: bigint): DraftTime {
    return this.fromMicroseconds(Number(time / 1000n)) + Number(time % 1000n);
  }

  /** Makes the trace reach a time at which nothing happened. */
  cover(time: DraftTime): void {
    if (Number.isFinite(time)) this.bounds.push({ time });
  }

  /**
   * Drops strays, and turns every time into milliseconds from the start. An end that is not finite
   * becomes the end of the trace.
   */
  settle(): SettledAxis {
    const zero = -this.originUs * NS_PER_US;
    const { first, last, strayCount, strayDistance } = findMainStretch(
      this.tables.map(stretchesOf),
      zero,
    );
    const durationMs = (last - first) / NS_PER_MS;
    for (const table of this.tables) {
      if (strayCount > 0) {
        const { start } = stretchesOf(table);
        keepRows(table, (row) => start[row] >= first && start[row] <= last);
      }
      for (const times of this.columnsOf(table)) {
        for (let row = 0; row < times.length; row++) {
          times[row] = times[row] <= last ? (times[row] - first) / NS_PER_MS : durationMs;
        }
      }
    }
    const clockStartMs = this.originUs / NS_PER_US + first / NS_PER_MS;
    return { durationMs, clockStartMs, strayCount, strayMs: strayDistance / NS_PER_MS };
  }

  private columnsOf(table: TimedRows): Float64Array[] {
    const { start, end } = stretchesOf(table);
    return 'time' in table ? [start] : [start, end];
  }

  /** The origin is the first time in the file other than 0, since writers put 0 for a missing time. */
  private chooseOrigin(originUs: number): void {
    this.hasOrigin = true;
    if (Math.abs(originUs) < FAR_US) return;
    const shift = -originUs * NS_PER_US;
    for (const times of this.tables.flatMap((table) => this.columnsOf(table))) {
      for (let row = 0; row < times.length; row++) times[row] += shift;
    }
    this.originUs = originUs;
  }
}
