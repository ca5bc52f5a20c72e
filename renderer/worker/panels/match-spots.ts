/** Where the matches of a search are on the timeline. An answer costs pixels, not matches. */
import { bisectLeft, bisectRight } from 'd3-array';
import type { Stretch } from '../../../core/analysis/queries';
import type { Model } from '../../../core/model/model';
import { lazyByKey } from '../../shared/lazy';
import type { OpenTrace } from '../open-trace';
import { type Buckets, endOf } from '../../shared/picture';
import { locate, type Spot } from '../subjects/locate';
import type { Subject } from '../../shared/subject';
import { keepingLast } from './keeping-last';
import { matchesFor, subjectOf } from './search';

/** Stretches that may overlap. Starts and ends are sorted apart, which leaves their union as it is. */
export class Cover {
  private readonly starts: Float64Array;
  private readonly ends: Float64Array;

  constructor(starts: ArrayLike<number>, ends: ArrayLike<number>) {
    this.starts = new Float64Array(starts).sort();
    this.ends = new Float64Array(ends).sort();
  }

  /** What is covered of the buckets, with gaps of up to one bucket closed. */
  within(buckets: Buckets): Stretch[] {
    const { starts, ends } = this;
    const count = bisectRight(starts, endOf(buckets));
    const found: Stretch[] = [];
    for (let first = bisectLeft(ends, buckets.start); first < count;) {
      let last: number;
      let next = first + 1;
      do {
        last = next - 1;
        next = bisectRight(starts, ends[last] + buckets.step, next, count);
      } while (next > last + 1);
      found.push({ start: starts[first], end: ends[last] });
      first = next;
    }
    return found;
  }
}

/** A stretch, and a number that is the same for subjects of one kind that share a lane. */
function placeOf(
  { slices, spans, marks }: Model,
  { kind, row }: Subject,
): (Stretch & { home: number }) | undefined {
  if (kind === 'span')
    return { home: spans.actor[row], start: spans.start[row], end: spans.end[row] };
  if (kind === 'mark')
    return { home: marks.actor[row], start: marks.time[row], end: marks.time[row] };
  if (kind !== 'slice') return undefined;
  return {
    home: slices.actor[row] * 2 ** 20 + slices.depth[row],
    start: slices.start[row],
    end: slices.end[row],
  };
}

interface Group {
  readonly path: readonly string[];
  readonly starts: number[];
  readonly ends: number[];
}

/** Locating each of a million slices would take seconds, so only the first in each lane is. */
const groupsOf = keepingLast((trace: OpenTrace, query: string): Group[] => {
  const matches = matchesFor(trace, query);
  const byLane = new Map<string | undefined, Group>();
  const byHome = lazyByKey((_kind: string) => new Map<number | undefined, Group>());
  for (let match = 0; match < matches.length; match++) {
    const subject = subjectOf(matches, match);
    const place = placeOf(trace.model, subject);
    let group = place && byHome(subject.kind).get(place.home);
    let stretch: Stretch | undefined = place;
    if (!group || !stretch) {
      const { path } = (stretch = locate(trace, subject));
      group = byLane.get(path[0]) ?? { path, starts: [], ends: [] };
      byLane.set(path[0], group);
      byHome(subject.kind).set(place?.home, group);
    }
    group.starts.push(stretch.start);
    group.ends.push(stretch.end);
  }
  return [...byLane.values()];
});

function coverOf(groups: readonly Group[]): Cover {
  const joined = (key: 'starts' | 'ends'): number[] =>
    groups.length === 1 ? groups[0][key] : groups.flatMap((group) => group[key]);
  return new Cover(joined('starts'), joined('ends'));
}

/** Kept for as long as the same lanes are shown. */
const covers = new WeakMap<OpenTrace['shownLanes'], { groups: Group[]; of(lane: string): Cover }>();

/** The matches in some lanes, with those of the lanes that are folded into them. */
export function matchSpots(
  trace: OpenTrace,
  query: string,
  lanes: readonly string[],
  buckets: Buckets,
): Spot[] | undefined {
  const { shownLanes } = trace;
  const groups = groupsOf(trace, query);
  if (groups.length === 0) return undefined;
  let kept = covers.get(shownLanes);
  if (kept?.groups !== groups) {
    const shownIn = lazyByKey((_lane: string | undefined): Group[] => []);
    for (const group of groups) shownIn(group.path.find((id) => shownLanes.has(id))).push(group);
    covers.set(shownLanes, (kept = { groups, of: lazyByKey((lane) => coverOf(shownIn(lane))) }));
  }
  return lanes.flatMap((lane) =>
    kept
      .of(lane)
      .within(buckets)
      .map((stretch) => ({ ...stretch, path: [lane] })),
  );
}

/** Where in the whole trace there are matches, to a thousandth of it. */
export function matchOverview(trace: OpenTrace, query: string): Stretch[] {
  const count = 1000;
  const step = trace.model.info.durationMs / count;
  return coverOf(groupsOf(trace, query)).within({ start: 0, step, count: count + 1 });
}
