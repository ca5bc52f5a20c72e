import { outermostOrder, reorderRows } from './rows';
import type { SliceTable } from './slice-pairs';

/** How many rows are searched for a free one. A bound keeps bad files linear. */
const SEARCH_DEPTH = 256;

/**
 * Sorts the slices by actor and time, and gives each its depth. An unfinished slice ends with the
 * one around it. Gives the number that overlap another without nesting in it.
 */
export function nestSlices(slices: SliceTable, actorCount: number): number {
  reorderRows(slices, outermostOrder(slices, slices.actor, actorCount));
  const { actor, start, end, depth, open, length } = slices;
  /** The end of the latest slice at each depth. */
  const busyUntil: number[] = [];
  let top = -1;
  let overlaps = 0;
  for (let row = 0; row < length; row++) {
    if (row > 0 && actor[row] !== actor[row - 1]) top = -1;
    while (top >= 0 && busyUntil[top] <= start[row]) top--;
    let place = top + 1;
    if (top >= 0 && end[row] > busyUntil[top]) {
      if (open[row]) end[row] = busyUntil[top];
      else {
        overlaps++;
        // Take a row that has become free. Otherwise each overlap would be one row lower than the last.
        for (let free = Math.min(top, SEARCH_DEPTH) - 1; free >= 0; free--) {
          if (busyUntil[free] <= start[row]) place = free;
        }
      }
    }
    depth[row] = place;
    busyUntil[place] = end[row];
    if (place > top) top = place;
  }
  return overlaps;
}
