import type { Slice } from './lane';

/** The begin or the end of a slice. */
export interface Edge {
  readonly slice: Slice;
  readonly isBegin: boolean;
  /** 0 is the lane itself. A row is first used after all those before it. */
  readonly row: number;
}

/** How many rows are searched for one in which a slice nests. A bound keeps the search linear. */
const SEARCHED_ROWS = 256;

/**
 * Other viewers drop or misread a slice that overlaps another without nesting, so each goes on the
 * first row where it does nest. The edges of one row come in order.
 */
export function* edgesOf(slices: Iterable<Slice>): Iterable<Edge> {
  const rows: Slice[][] = [];
  function* endUntil(row: number, time: number): Iterable<Edge> {
    const open = rows[row];
    while (open.length > 0 && open[open.length - 1].end <= time) {
      yield { slice: open.pop() as Slice, isBegin: false, row };
    }
  }
  for (const slice of slices) {
    let home;
    for (let row = 0; home === undefined && row < Math.min(rows.length, SEARCHED_ROWS); row++) {
      yield* endUntil(row, slice.start);
      if (slice.end <= (rows[row].at(-1)?.end ?? Infinity)) home = row;
    }
    home ??= rows.push([]) - 1;
    rows[home].push(slice);
    yield { slice, isBegin: true, row: home };
  }
  for (const row of rows.keys()) yield* endUntil(row, Infinity);
}
