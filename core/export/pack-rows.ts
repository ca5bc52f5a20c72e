/** Puts stretches into few rows, so that those of one row do not overlap. They come by start. */
export function packRows(
  items: Iterable<number>,
  { start, end }: { readonly start: Float64Array; readonly end: Float64Array },
): number[][] {
  const rows: number[][] = [];
  // A heap of the rows, with the one that is free first on top.
  const heap: number[][] = [];
  const freeAt = (at: number): number => end[heap[at][heap[at].length - 1]];
  const swap = (a: number, b: number): unknown => ([heap[a], heap[b]] = [heap[b], heap[a]]);
  for (const item of items) {
    if (heap.length > 0 && freeAt(0) <= start[item]) {
      heap[0].push(item);
      for (let at = 0, child = 1; child < heap.length; at = child, child = 2 * at + 1) {
        if (child + 1 < heap.length && freeAt(child + 1) < freeAt(child)) child++;
        if (freeAt(at) <= freeAt(child)) break;
        swap(at, child);
      }
    } else {
      rows.push([item]);
      let at = heap.push(rows[rows.length - 1]) - 1;
      for (; at > 0 && freeAt(at) < freeAt((at - 1) >> 1); at = (at - 1) >> 1)
        swap(at, (at - 1) >> 1);
    }
  }
  return rows;
}
