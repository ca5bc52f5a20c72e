import { isExclusive } from '../../format/vocabulary';
import { formatDuration } from '../../text/units';
import type { ModelBuilder } from '../model-builder';
import { NONE } from '../table';

/** Two threads that each read the clock for themselves may well disagree by less than this. */
const WORTH_TELLING_MS = 1;

/**
 * Ends each hold of a GIL, loop or mutex no later than the next begins. A thread may note its
 * release only after another thread has noted taking the lock.
 */
export function separateHolds(builder: ModelBuilder): void {
  const { holds, resources } = builder.tables;
  const { resource, start, end, length } = holds;
  const latestEnd = new Float64Array(resources.length);
  const suspects = new Map<number, number[]>();
  for (let hold = 0; hold < length; hold++) {
    const held = resource[hold];
    if (held === NONE || !isExclusive(resources.kind[held])) continue;
    if (start[hold] < latestEnd[held] && !suspects.has(held)) suspects.set(held, []);
    latestEnd[held] = end[hold];
  }
  if (suspects.size === 0) return;

  for (let hold = 0; hold < length; hold++) suspects.get(resource[hold])?.push(hold);
  let longestCut = 0;
  for (const rows of suspects.values()) {
    rows.sort((a, b) => start[a] - start[b] || end[a] - end[b]);
    for (let at = 1; at < rows.length; at++) {
      const [earlier, later] = [rows[at - 1], rows[at]];
      longestCut = Math.max(longestCut, end[earlier] - start[later]);
      end[earlier] = Math.min(end[earlier], start[later]);
    }
  }
  if (longestCut > WORTH_TELLING_MS) {
    builder.warn(
      `Holds of one lock seemed to overlap, and were shortened by up to ${formatDuration(longestCut)}.`,
    );
  }
}
