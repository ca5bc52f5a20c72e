/** What the worker tells the page to draw. Its size follows the viewport, never the trace. */
import { CAUSE_NAMES } from '../../core/analysis/causes/cause';
import type { Stretch } from '../../core/analysis/queries';
import type { Milliseconds } from '../../core/model/model';
import { Accuracy, State } from '../../core/model/schema';
import type { Tone } from './colors';
import type { Dots, LatencyAxis } from './latency';

/** `count` equal stretches of time. `step` is a power of two, and `start` a multiple of it. */
export interface Buckets {
  readonly start: Milliseconds;
  readonly step: Milliseconds;
  readonly count: number;
}

export function endOf({ start, step, count }: Buckets): Milliseconds {
  return start + step * count;
}

/** Flags that are added to a tone. */
export const FAINT = 16;
export const HATCHED = 32;
export const NO_TONE = 64;

/** Sampled time is lighter than exact time. What was inferred, or not observed at all, is hatched. */
export function styled(tone: Tone, accuracy: Accuracy): Tone {
  if (tone === State.Unknown || accuracy === Accuracy.Inferred) return tone | HATCHED;
  return accuracy === Accuracy.Sampled ? tone | FAINT : tone;
}

/** A bitmap of tones, one column to a bucket, stored row by row from the top. */
export interface Columns {
  readonly levels: number;
  readonly tones: Uint8Array;
}

/** A box is these numbers in a row: start, end and a `styled` tone. */
export const BOX_SIZE = 3;

export interface Label extends Stretch {
  /** Ways to say it, longest first. The first that fits is drawn. */
  readonly texts: readonly string[];
  /** What it is drawn over, or `NO_TONE`. */
  readonly tone: Tone;
  /** Whether the last text still makes sense with its end cut off, as a name does. */
  readonly cuttable?: boolean;
  /** Whether it names many narrow rows rather than one. */
  readonly isRun?: boolean;
}

/** A tick is these numbers in a row, and then the milliseconds of each `Cause`. */
export enum TickField {
  Time = 0,
  Expected = 1,
  Jitter = 2,
  Drift = 3,
  Measured = 4,
  FirstCause = 5,
}
export const TICK_SIZE = TickField.FirstCause + CAUSE_NAMES.length;
/** In buckets: of ticks closer than this, only the worst gets a bar. */
export const BAR_SPACING = 2;

export interface Picture {
  readonly buckets: Buckets;
  /** What is too fine to be told apart, as shares of time. */
  readonly columns?: Columns;
  readonly boxes?: Float64Array;
  readonly labels?: readonly Label[];
  /** Rows that are far longer than their kind, yet too narrow to be seen. */
  readonly stalls?: readonly Stretch[];
  /** The times of marks, and of the ends of flows. */
  readonly marks?: Float64Array;
  readonly flows?: Float64Array;
  readonly ticks?: Float64Array;
  /** From when a tick was due that never came. */
  readonly overdue?: Stretch;
  /** Requests, the layer to be drawn on top last. */
  readonly latency?: { readonly axis: LatencyAxis; readonly layers: readonly Dots[] };
  /** What the height of a chart stands for. */
  readonly scale?: string;
}
