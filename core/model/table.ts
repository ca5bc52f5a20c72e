import { type IntegerColumn, narrowed, type RowColumn } from './narrow';

/** The value of a `row` column that points nowhere. */
export const NONE = -1;

interface ColumnArrays {
  float: Float64Array;
  /** A row of another table, or an index into the strings; `NONE` by default. */
  row: Int32Array;
  integer: Uint32Array;
  byte: Uint8Array;
}

interface FinishedArrays extends Omit<ColumnArrays, 'row' | 'integer'> {
  row: RowColumn;
  integer: IntegerColumn;
}

export type Schema = Readonly<Record<string, keyof ColumnArrays>>;

type Columns<S extends Schema> = { readonly [Name in keyof S]: ColumnArrays[S[Name]] };

/** Rows stored as one typed array per column. */
export type Table<S extends Schema> = { readonly [Name in keyof S]: FinishedArrays[S[Name]] } & {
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
};

const ARRAYS = { float: Float64Array, row: Int32Array, integer: Uint32Array, byte: Uint8Array };
const FIRST_CAPACITY = 64;
/** Below this, narrower columns would save less memory than their copying is worth. */
export const NARROWED_FROM_ROWS = 1 << 20;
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
  const empty = names.map((name) => [name, new ARRAYS[schema[name]](FIRST_CAPACITY)]);
  const columns: Record<string, ColumnArrays[keyof ColumnArrays]> = Object.fromEntries(empty);
  let length = 0;
  let capacity = FIRST_CAPACITY;

  function reserve(rows: number): void {
    if (rows <= capacity) return;
    capacity = rows;
    for (const name of names) {
      const larger = new ARRAYS[schema[name]](capacity);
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
    for (const name of names)
      columns[name][row] = values[name] ?? (schema[name] === 'row' ? NONE : 0);
    return row;
  }

  function truncate(rows: number): void {
    for (const name of names) columns[name].fill(0, rows, length);
    length = rows;
  }

  function finish(): unknown {
    const filled = names.map((name) => {
      const values = columns[name].subarray(0, length);
      const isWide = values instanceof Int32Array || values instanceof Uint32Array;
      return [name, isWide && length >= NARROWED_FROM_ROWS ? narrowed(values) : values];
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
    finish,
  }) as unknown as GrowingTable<S>;
}
