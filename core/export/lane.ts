/** A model as other viewers know one: lanes of named slices. Both trace exports are made of this. */
import type { Milliseconds } from '../model/model';
import type { ProcessRow } from '../model/rows';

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
  readonly process: ProcessRow;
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
  readonly process: ProcessRow;
  readonly name: string;
  values(): Iterable<readonly [time: Milliseconds, value: number]>;
}

export interface Layout {
  readonly lanes: readonly Lane[];
  readonly counters: readonly Counter[];
  arrows(): Iterable<Arrow>;
}
