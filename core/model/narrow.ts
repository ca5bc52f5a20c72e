/** Most columns of a large table point into a small one, and need only a byte or two per row. */

export type RowColumn = Int32Array | Int16Array | Int8Array;
export type IntegerColumn = Uint32Array | Uint16Array | Uint8Array;

const WIDEST_SHORT = 0x7fff;

function largest(values: Int32Array | Uint32Array): number {
  let most = 0;
  for (let at = 0; at < values.length && most <= WIDEST_SHORT; at++) {
    if (values[at] > most) most = values[at];
  }
  return most;
}

/** The same values in as few bytes as they need. A narrow array wraps what is too large for it. */
export function narrowed(values: Int32Array | Uint32Array): RowColumn | IntegerColumn {
  const most = largest(values);
  if (most > WIDEST_SHORT) return values;
  if (values instanceof Int32Array)
    return most > 0x7f ? new Int16Array(values) : new Int8Array(values);
  return most > 0xff ? new Uint16Array(values) : new Uint8Array(values);
}
