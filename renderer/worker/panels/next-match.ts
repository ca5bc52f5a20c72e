/** Steps through the matches of a search in time order. */
import type { Milliseconds } from '../../../core/model/model';
import { NONE } from '../../../core/model/table';
import type { OpenTrace } from '../open-trace';
import type { Subject } from '../../shared/subject';
import { matchesFor, subjectOf } from './search';

export interface Match {
  readonly subject: Subject;
  /** Counted from 1, in time order. */
  readonly position: number;
  /** Where to go on from. */
  readonly cursor: Cursor;
}

/** A time, and which of the matches at that time was the last. */
export interface Cursor {
  readonly time: Milliseconds;
  readonly match?: number;
}

/** The next match after a time, or `NONE`. Matches at one time go by number, after `last`. */
function nearestPast(
  time: Float64Array,
  from: Milliseconds,
  last: number,
  direction: 1 | -1,
): number {
  let nearest = NONE;
  let nearestDistance = Infinity;
  for (
    let match = direction > 0 ? 0 : time.length - 1;
    match >= 0 && match < time.length;
    match += direction
  ) {
    const distance = direction * time[match];
    const isPast =
      time[match] === from ? direction * (match - last) > 0 : distance > direction * from;
    if (!isPast || distance >= nearestDistance) continue;
    nearest = match;
    nearestDistance = distance;
  }
  return nearest;
}

/**
 * The match after or before a cursor, going round at the ends. It scans and never sorts: a scan of
 * millions takes milliseconds, and the reader will visit a handful.
 */
export function nextMatch(
  trace: OpenTrace,
  query: string,
  from: Cursor,
  direction: 1 | -1,
): Match | undefined {
  const matches = matchesFor(trace, query);
  const { length, time } = matches;
  if (length === 0) return undefined;
  const last = from.match ?? (direction > 0 ? -1 : length);
  let match = nearestPast(time, from.time, last, direction);
  if (match === NONE) match = nearestPast(time, -direction * Infinity, last, direction);
  let position = 1;
  for (let other = 0; other < length; other++)
    if (time[other] < time[match] || (time[other] === time[match] && other < match)) position++;
  return { subject: subjectOf(matches, match), position, cursor: { time: time[match], match } };
}
