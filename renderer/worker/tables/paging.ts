/** Sorts and filters a table, and cuts pages from it. */
import { lazy } from '../../shared/lazy';
import type { ColorToken } from '../../shared/colors';
import type { TableRow } from '../../shared/rows';
import { keepingLast } from '../panels/keeping-last';
import type { Share } from '../panels/places';
import { type Column, isText, type TableSource, type TextColumn } from './table';

export interface Sort {
  readonly label: string;
  readonly isDescending: boolean;
}

export interface PageRequest {
  readonly sort?: Sort;
  readonly filter: string;
  readonly first: number;
  readonly count: number;
}

export interface ColumnHeading extends Pick<Column, 'label' | 'hint' | 'kind'> {
  readonly isText: boolean;
  readonly grow?: number;
  readonly token?: ColorToken;
  /** The greatest of its numbers, which gets a full bar. */
  readonly most: number;
}

export type CellValue = string | number | readonly Share[];

export interface Page {
  readonly columns: readonly ColumnHeading[];
  readonly sort?: Sort;
  /** How many rows pass the filter. */
  readonly total: number;
  readonly first: number;
  /** `id` is the row of the source, which stays the same however the table is sorted. */
  readonly rows: readonly { readonly id: TableRow; readonly cells: readonly CellValue[] }[];
}

const collator = lazy(() => new Intl.Collator('en', { numeric: true }));

/** The columns that have something to say: one that is empty in every row only takes up room. */
const headingsOf = keepingLast(({ columns, length }: TableSource) =>
  columns.flatMap((column) => {
    const { value, label, hint, kind } = column;
    const heading = {
      label,
      hint,
      kind,
      ...(isText(column) ? { grow: column.grow } : { token: column.token }),
    };
    let most = 0;
    let isEmpty = length > 0;
    for (let row = 0; row < length && (isEmpty || !isText(column)); row++) {
      const cell = value(row);
      if (cell) isEmpty = false;
      if (typeof cell === 'number' && cell > most) most = cell;
    }
    return isEmpty && column.kind !== 'time'
      ? []
      : [{ column, heading: { ...heading, isText: isText(column), most } }];
  }),
);

/** The distinct texts of a column, and which of them each row has. */
const textsOf = keepingLast(({ value }: TextColumn, length: number) => {
  const ids = new Map<string, number>();
  const byRow = new Uint32Array(length);
  for (let row = 0; row < length; row++) {
    const text = value(row);
    let id = ids.get(text);
    if (id === undefined) ids.set(text, (id = ids.size));
    byRow[row] = id;
  }
  return { texts: [...ids.keys()], byRow };
});

/** A number for each row that sorts as the column does, with what was not observed at the end. */
function keysOf(column: Column, length: number, sign: number): Float64Array {
  const keys = new Float64Array(length);
  if (isText(column)) {
    const { texts, byRow } = textsOf(column, length);
    const ranks = new Uint32Array(texts.length);
    const { compare } = collator();
    [...texts.keys()]
      .sort((a, b) => compare(texts[a], texts[b]))
      .forEach((id, rank) => (ranks[id] = rank));
    for (let row = 0; row < length; row++) keys[row] = sign * ranks[byRow[row]];
  } else {
    for (let row = 0; row < length; row++) {
      const value = column.value(row);
      keys[row] = Number.isNaN(value) ? Number.MAX_VALUE : sign * value;
    }
  }
  return keys;
}

const sortedRows = keepingLast(({ columns, length }: TableSource, sort: Sort | undefined) => {
  const rows = new Uint32Array(length).map((_, row) => row);
  const column = columns.find(({ label }) => label === sort?.label);
  if (!column) return rows;
  // A sort of plain numbers is several times quicker than one that calls a comparison, so the keys
  // are sorted alone and each row then looks up its place. Rows with equal keys keep their order.
  const keys = keysOf(column, length, sort?.isDescending ? -1 : 1);
  const sorted = keys.toSorted();
  const taken = new Uint32Array(length);
  for (let row = 0; row < length; row++) {
    let [low, high] = [0, length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (sorted[middle] < keys[row]) low = middle + 1;
      else high = middle;
    }
    rows[low + taken[low]++] = row;
  }
  return rows;
});

const shownRows = keepingLast((source: TableSource, sort: Sort | undefined, wanted: string) => {
  const rows = sortedRows(source, sort);
  if (!wanted) return rows;
  const isShown = new Uint8Array(source.length);
  for (const column of source.columns.filter(isText)) {
    const { texts, byRow } = textsOf(column, source.length);
    const matches = Uint8Array.from(texts, (text) => Number(text.toLowerCase().includes(wanted)));
    for (let row = 0; row < isShown.length; row++) isShown[row] |= matches[byRow[row]];
  }
  return rows.filter((row) => isShown[row]);
});

/** The rows of the source, in the order in which they are shown. */
export function orderOf(
  source: TableSource,
  request: Pick<PageRequest, 'sort' | 'filter'>,
): Uint32Array {
  return shownRows(source, request.sort ?? firstSort(source), request.filter.trim().toLowerCase());
}

function firstSort(source: TableSource): Sort | undefined {
  const label = source.sortedBy?.find((each) =>
    headingsOf(source).some(({ column }) => column.label === each),
  );
  return label === undefined ? undefined : { label, isDescending: true };
}

export function pageOf(source: TableSource, request: PageRequest): Page {
  const shown = headingsOf(source);
  const order = orderOf(source, request);
  const first = Math.max(0, Math.min(request.first, order.length - 1));
  return {
    columns: shown.map(({ heading }) => heading),
    sort: request.sort ?? firstSort(source),
    total: order.length,
    first,
    rows: Array.from(order.subarray(first, first + request.count), (id) => ({
      id,
      cells: shown.map(
        ({ column }) => (!isText(column) && column.shares?.(id)) || column.value(id),
      ),
    })),
  };
}
