/** Rows of the analysis's lists, typed as those of the model's tables are. */
import type { Row } from '../../core/model/rows';

export type SeriesRow = Row<'series'>;
/** Among the ticks of one series. */
export type TickRow = Row<'tick'>;
export type RouteRow = Row<'route'>;
/** Among the findings followed by the notes. */
export type FindingRow = Row<'finding'>;
/** A row of whichever table the code was given: a pyramid holds spans, holds or slices alike. */
export type AnyRow = number;
/** A row of a table in a panel, counted before it is sorted or filtered. */
export type TableRow = Row<'table'>;
/** Among the values of all counters. */
export type ReadingRow = Row<'reading'>;
