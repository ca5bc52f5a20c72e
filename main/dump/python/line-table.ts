/** Turns the offset of an instruction into a line, by each of the three tables that CPython has had. */

const signed = (byte: number): number => (byte << 24) >> 24;

/** Up to 3.9: pairs of a step in the offset and a step in the line, to where each line begins. */
function byLineStarts(table: Uint8Array, offset: number): number {
  let line = 0;
  for (let at = 0, start = 0; at + 1 < table.length; at += 2) {
    start += table[at];
    if (start > offset) break;
    line += signed(table[at + 1]);
  }
  return line;
}

/** 3.10: pairs of a run's length and the step to its line, where -128 means that it has none. */
function byRuns(table: Uint8Array, offset: number): number {
  let line = 0;
  for (let at = 0, end = 0; at + 1 < table.length && end <= offset; at += 2) {
    end += table[at];
    if (signed(table[at + 1]) !== -128) line += signed(table[at + 1]);
  }
  return line;
}

/** Six bits to a byte, with the sign in the lowest bit. */
function signedVarint(table: Uint8Array, from: number): number {
  let value = 0;
  for (let at = from, shift = 0; at < table.length; at++, shift += 6) {
    value |= (table[at] & 63) << shift;
    if (!(table[at] & 64)) break;
  }
  return value & 1 ? -(value >> 1) : value >> 1;
}

/**
 * From 3.11: a byte with its top bit set begins each run. It has the run's length, and a form: 10 to
 * 12 step the line by 0 to 2, 13 and 14 by the number that follows, and the others not at all.
 */
function byLocations(table: Uint8Array, offset: number): number {
  let line = 0;
  for (let at = 0, end = 0; at < table.length && end <= offset; at++) {
    if (!(table[at] & 128)) continue;
    const form = (table[at] >> 3) & 15;
    end += 2 * ((table[at] & 7) + 1);
    if (form === 13 || form === 14) line += signedVarint(table, at + 1);
    else if (form >= 10 && form <= 12) line += form - 10;
  }
  return line;
}

/** How many lines below the first of its code the instruction at the byte `offset` is. */
export function linesDown(minor: number, table: Uint8Array, offset: number): number {
  return (minor >= 11 ? byLocations : minor === 10 ? byRuns : byLineStarts)(table, offset);
}
