/** The value of a `row` column that points nowhere. */
export const NONE = -1;

interface ColumnArrays {
  float: Float64Array;
  /** A row of another table, or an index into the strings; `NONE` by default. */
  row: Int32Array;
  integer: Uint32Array;
  byte: Uint8Array;
}

export type Schema = Readonly<Record<string, keyof ColumnArrays>>;

type Columns<S extends Schema> = { readonly [Name in keyof S]: ColumnArrays[S[Name]] };

/** Rows stored as one typed array per column. */
export type Table<S extends Schema> = Columns<S> & { readonly length: number };

/** A table being filled. Growth replaces its columns, so keep none across `add` or `push`. */
export type GrowingTable<S extends Schema> = Columns<S> & Growth<S>;

const ARRAYS = { float: Float64Array, row: Int32Array, integer: Uint32Array, byte: Uint8Array };
const FIRST_CAPACITY = 64;
// Memory that is never written is never backed, so a steep growth wastes nothing and copies less.
const GROWTH_FACTOR = 4;

class Growth<S extends Schema> {
  length = 0;
  private capacity = FIRST_CAPACITY;
  private readonly names: readonly string[];

  constructor(private readonly schema: S) {
    this.names = Object.keys(schema);
    for (const name of this.names) this.columns[name] = new ARRAYS[schema[name]](this.capacity);
  }

  /** Adds a row of zeros for the caller to fill, every `row` column included. For hot paths. */
  add(): number {
    if (this.length === this.capacity) this.grow();
    return this.length++;
  }

  /** Adds a row. What is left out is `NONE` in a `row` column and zero in any other. */
  push(values: { readonly [Name in keyof S]?: number }): number {
    const row = this.add();
    for (const name of this.names) {
      this.columns[name][row] = values[name] ?? (this.schema[name] === 'row' ? NONE : 0);
    }
    return row;
  }

  /** The rows so far, sharing this table's memory. */
  finish(): Table<S> {
    const columns = this.names.map((name) => [name, this.columns[name].subarray(0, this.length)]);
    return { ...Object.fromEntries(columns), length: this.length } as Table<S>;
  }

  private get columns(): Record<string, ColumnArrays[keyof ColumnArrays]> {
    return this as unknown as Record<string, ColumnArrays[keyof ColumnArrays]>;
  }

  private grow(): void {
    this.capacity *= GROWTH_FACTOR;
    for (const name of this.names) {
      const larger = new ARRAYS[this.schema[name]](this.capacity);
      larger.set(this.columns[name]);
      this.columns[name] = larger;
    }
  }
}

export function growingTable<S extends Schema>(schema: S): GrowingTable<S> {
  return new Growth(schema) as GrowingTable<S>;
}
