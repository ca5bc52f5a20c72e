import { type IntegerColumn, narrowed, type RowColumn } from './narrow';
import type { Row } from './rows';

/** The value of a `row` column that points nowhere. */
export const NONE = -1;

/** Columns that hold values rather than rows. */
interface ValueArrays {
  float: Float64Array;
  integer: Uint32Array;
  byte: Uint8Array;
}

/** `actor row` points into the actors, and plain `row` into any table. Either is `NONE` by default. */
export type ColumnKind = keyof ValueArrays | 'row' | `${string} row`;
export type Schema = Readonly<Record<string, ColumnKind>>;

type Pointers<Kind, Array> = Kind extends `${infer Target} row`
  ? { [at: number]: Row<Target> } & Array
  : Array;
type GrowingColumn<Kind> = Kind extends keyof ValueArrays
  ? ValueArrays[Kind]
  : Pointers<Kind, Int32Array>;
type FinishedColumn<Kind> = Kind extends 'integer'
  ? IntegerColumn
  : Kind extends keyof ValueArrays
    ? ValueArrays[Kind]
    : Pointers<Kind, RowColumn>;

type Columns<S extends Schema> = { readonly [Name in keyof S]: GrowingColumn<S[Name]> };

/** Rows stored as one typed array per column. */
export type Table<S extends Schema> = { readonly [Name in keyof S]: FinishedColumn<S[Name]> } & {
  readonly length: number;
};

/** A table being filled. Growth replaces its columns, so keep none across `add` or `push`. */
export type GrowingTable<S extends Schema> = Columns<S> & {
  readonly length: number;
  /** Adds a row of zeros for the caller to fill, every `row` column included. For hot paths. */
  add(): number;
  /** Adds a row. What is left out is `NONE` in a `row` column and zero in any other. */
  push(values: { readonly [Name in keyof S]?: number }): number;
  /** Makes room for this many rows. Room that stays empty costs no memory. */
  reserve(rows: number): void;
  /** Keeps only the first rows. */
  truncate(rows: number): void;
  /** The rows so far, to be read and not written. */
  finish(): Table<S>;
  /** The same without narrowing any column, for a look at a table that will grow further. */
  peek(): Table<S>;
};

const ARRAYS = { float: Float64Array, integer: Uint32Array, byte: Uint8Array };
type AnyColumn = ValueArrays[keyof ValueArrays] | Int32Array;

function holdsValues(kind: ColumnKind): kind is keyof ValueArrays {
  return kind in ARRAYS;
}

function newColumn(kind: ColumnKind, rows: number): AnyColumn {
  return holdsValues(kind) ? new ARRAYS[kind](rows) : new Int32Array(rows);
}

const FIRST_CAPACITY = 64;
/** Below this, narrower columns would save less memory than their copying is worth. */
export const NARROWED_FROM_ROWS = 1 << 19;
// Memory that is never written is never backed, so a steep growth wastes nothing and copies less.
const GROWTH_FACTOR = 4;

// One getter for all, since V8 stores an object as a hash table if its getter differs from a twin's.
const LENGTH = {
  get(this: { countRows(): number }): number {
    return this.countRows();
  },
};

// Closures rather than a class: one `add` serves tables of every shape, and V8 would look their
// fields up the slow way for each of tens of millions of rows.
export function growingTable<S extends Schema>(schema: S): GrowingTable<S> {
  const names = Object.keys(schema);
  const empty = names.map((name) => [name, newColumn(schema[name], FIRST_CAPACITY)]);
  const columns: Record<string, AnyColumn> = Object.fromEntries(empty);
  const defaults = names.map((name) => (holdsValues(schema[name]) ? 0 : NONE));
  let length = 0;
  let capacity = FIRST_CAPACITY;

  function reserve(rows: number): void {
    if (rows <= capacity) return;
    capacity = rows;
    for (const name of names) {
      const larger = newColumn(schema[name], capacity);
      larger.set(columns[name].subarray(0, length));
      columns[name] = larger;
    }
  }

  function add(): number {
    if (length === capacity) reserve(capacity * GROWTH_FACTOR);
    return length++;
  }

  function push(values: Partial<Record<string, number>>): number {
    const row = add();
    for (let at = 0; at < names.length; at++) {
      columns[names[at]][row] = values[names[at]] ?? defaults[at];
    }
    return row;
  }

  function truncate(rows: number): void {
    for (const name of names) columns[name].fill(0, rows, length);
    length = rows;
  }

  function rowsSoFar(narrows: boolean): unknown {
    const filled = names.map((name) => {
      const values = columns[name].subarray(0, length);
      const isWide = values instanceof Int32Array || values instanceof Uint32Array;
      return [name, isWide && narrows ? narrowed(values) : values];
    });
    return { ...Object.fromEntries(filled), length };
  }

  Object.defineProperty(columns, 'length', LENGTH);
  const countRows = (): number => length;
  return Object.assign(columns, {
    countRows,
    add,
    push,
    reserve,
    truncate,
    finish: () => rowsSoFar(length >= NARROWED_FROM_ROWS),
    peek: () => rowsSoFar(false),
  }) as unknown as GrowingTable<S>;
}
