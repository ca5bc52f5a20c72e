import type { Cause } from '../../core/analysis/causes/cause';
import type { Milliseconds } from '../../core/model/model';

/** The subjects that are one row of a table of the model. */
export const SUBJECT_TABLES = {
  actor: 'actors',
  resource: 'resources',
  span: 'spans',
  hold: 'holds',
  slice: 'slices',
  mark: 'marks',
  flow: 'flows',
  collection: 'collections',
  reading: 'counterValues',
  gap: 'gaps',
} as const;

export type RowKind = keyof typeof SUBJECT_TABLES;

/** Anything that can be pointed at or selected. */
export type Subject =
  | { readonly kind: RowKind; readonly row: number }
  /** A row of the analysis's series, or of its findings. */
  | { readonly kind: 'series' | 'finding'; readonly row: number }
  /** A row of the ticks of a series, and the part of its bar that is meant. */
  | { readonly kind: 'tick'; readonly series: number; readonly row: number; readonly cause?: Cause }
  /** A call seen in consecutive samples of a thread. `row` is its stack. */
  | {
      readonly kind: 'call';
      readonly row: number;
      readonly thread: number;
      readonly start: Milliseconds;
      readonly end: Milliseconds;
    };

/** Whether a subject is what a lane is about, rather than a moment in it. */
export function isWholeLane({ kind }: Subject): boolean {
  return kind === 'actor' || kind === 'resource' || kind === 'series';
}
