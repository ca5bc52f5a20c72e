import type { Cause } from '../../core/analysis/causes/cause';
import type { Milliseconds } from '../../core/model/model';
import type {
  ActorRow,
  CollectionRow,
  FlowRow,
  GapRow,
  HoldRow,
  MarkRow,
  RequestRow,
  ResourceRow,
  SliceRow,
  SpanRow,
  StackRow,
} from '../../core/model/rows';
import type { FindingRow, ReadingRow, SeriesRow, TickRow } from './rows';

/** The subjects that are one row of a table of the model. */
export const SUBJECT_TABLES = {
  actor: 'actors',
  resource: 'resources',
  span: 'spans',
  hold: 'holds',
  request: 'requests',
  slice: 'slices',
  mark: 'marks',
  flow: 'flows',
  collection: 'collections',
  reading: 'counterValues',
  gap: 'gaps',
} as const;

export type RowKind = keyof typeof SUBJECT_TABLES;

/** The type of the row of each kind of subject that is no more than a row. */
interface SubjectRows {
  actor: ActorRow;
  resource: ResourceRow;
  span: SpanRow;
  hold: HoldRow;
  request: RequestRow;
  slice: SliceRow;
  mark: MarkRow;
  flow: FlowRow;
  collection: CollectionRow;
  reading: ReadingRow;
  gap: GapRow;
  series: SeriesRow;
  finding: FindingRow;
}

/** Anything that can be pointed at or selected. */
export type Subject =
  | {
      [Kind in keyof SubjectRows]: { readonly kind: Kind; readonly row: SubjectRows[Kind] };
    }[keyof SubjectRows]
  /** A tick of a series, and the part of its bar that is meant. */
  | {
      readonly kind: 'tick';
      readonly series: SeriesRow;
      readonly row: TickRow;
      readonly cause?: Cause;
    }
  /** A call seen in consecutive samples of a thread. `row` is its stack. */
  | {
      readonly kind: 'call';
      readonly row: StackRow;
      readonly thread: ActorRow;
      readonly start: Milliseconds;
      readonly end: Milliseconds;
    };

/** Whether a subject is what a lane is about, rather than a moment in it. */
export function isWholeLane({ kind }: Subject): boolean {
  return kind === 'actor' || kind === 'resource' || kind === 'series';
}
