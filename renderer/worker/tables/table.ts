/** A table as the worker holds it. The page only ever gets the rows in sight. */
import type { Milliseconds } from '../../../core/model/model';
import type { ColorToken } from '../../shared/colors';
import type { TableRow } from '../../shared/rows';
import type { Place, Share } from '../panels/places';

interface Heading {
  readonly label: string;
  /** What the column means, in a few words. */
  readonly hint?: string;
}

export interface TextColumn extends Heading {
  /** Of a `site` only the file's own name and the line are shown. */
  readonly kind: 'text' | 'site';
  /** How much of the spare width it takes. */
  readonly grow?: number;
  readonly value: (row: TableRow) => string;
}

export interface NumberColumn extends Heading {
  /** A `time` is an instant. A `duration` and a `share` get a bar in the colour of `token`. */
  readonly kind: 'count' | 'time' | 'duration' | 'share';
  readonly token?: ColorToken;
  /** The parts of its value, which are drawn as a bar in place of the figure. */
  readonly shares?: (row: TableRow) => readonly Share[];
  /** NaN where it was not observed. */
  readonly value: (row: TableRow) => number;
}

export type Column = TextColumn | NumberColumn;

export interface TableSource {
  readonly length: number;
  readonly columns: readonly Column[];
  /** Labels of columns. It starts out sorted by the first that is not empty, the largest on top. */
  readonly sortedBy?: readonly string[];
  readonly placeOf: (row: TableRow) => Place;
}

export function isText(column: Pick<Column, 'kind'>): column is TextColumn {
  return column.kind === 'text' || column.kind === 'site';
}

export function duration(
  label: string,
  value: (row: TableRow) => Milliseconds,
  token?: ColorToken,
  hint?: string,
): NumberColumn {
  return { label, kind: 'duration', value, token, hint };
}
