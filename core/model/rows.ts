/**
 * A row is a number that knows its table. A plain number fits any of these types, so that loops
 * and `NONE` need no cast, but the compiler refuses one table's row where another's is wanted.
 */
export type Row<Table extends string> = number & { readonly rowOf?: Table };

/** An index into `Model.strings`. */
export type StringRow = Row<'string'>;
/** An index into `Model.processes`. */
export type ProcessRow = Row<'process'>;
export type FrameRow = Row<'frame'>;
export type StackRow = Row<'stack'>;
export type ActorRow = Row<'actor'>;
export type ResourceRow = Row<'resource'>;
export type SpanRow = Row<'span'>;
export type HoldRow = Row<'hold'>;
export type WaitRow = Row<'wait'>;
export type RequestRow = Row<'request'>;
export type SignalRow = Row<'signal'>;
export type CollectionRow = Row<'collection'>;
export type SampleRow = Row<'sample'>;
export type SliceRow = Row<'slice'>;
export type MarkRow = Row<'mark'>;
export type CounterRow = Row<'counter'>;
export type FlowRow = Row<'flow'>;
export type NoticeRow = Row<'notice'>;
export type GapRow = Row<'gap'>;
export type PauseRow = Row<'pause'>;
