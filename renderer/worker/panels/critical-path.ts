/** What decided when the selection was done. */
import { Cause } from '../../../core/analysis/causes/cause';
import { criticalPath } from '../../../core/analysis/causes/critical-path';
import { lengthOf } from '../../../core/analysis/queries';
import { actorName } from '../../../core/model/names';
import type { ActorRow } from '../../../core/model/rows';
import type { OpenTrace } from '../open-trace';
import { actorSpot, type Spot } from '../subjects/locate';
import type { Subject } from '../../shared/subject';
import type { ActorStretch } from '../timeline-queries';
import { sharesByName } from './by-name';
import { causeShares, placeOf, type Share, stretchOf } from './places';

export interface Path {
  readonly name: string;
  readonly ms: number;
  readonly causes: readonly Share[];
  /** The same time by whose it was. */
  readonly owners: readonly Share[];
  /** Whose lanes it runs on, for the timeline to highlight. */
  readonly stretches: readonly ActorStretch[];
  /** What to bring into sight: the whole of it, then the main lanes that it runs on. */
  readonly spots: readonly Spot[];
  /** How many stretches, the shortest, are left out of those. */
  readonly omitted: number;
}

const MOST_STRETCHES = 2000;

/** On a path the work may be anyone's, and a timer is a sleep rather than a late wake-up. */
const WORDS_ON_PATH: Partial<Record<Cause, string>> = {
  [Cause.Work]: 'running',
  [Cause.Timer]: 'waiting for timers',
  [Cause.Io]: 'I/O',
};

export function pathOf(trace: OpenTrace, subject: Subject): Path | undefined {
  const stretch = trace.has(subject) && stretchOf(trace, subject);
  if (!stretch) return undefined;
  const { segments, causes, start, end } = criticalPath(trace.model, stretch.actor, stretch);
  const joined: { actor: ActorRow; start: number; end: number }[] = [];
  for (const { actor, start, end } of segments) {
    const last = joined.at(-1);
    if (last?.actor === actor && last.end === start) last.end = end;
    else joined.push({ actor, start, end });
  }
  const stretches = joined
    .toSorted((a, b) => lengthOf(b) - lengthOf(a))
    .slice(0, MOST_STRETCHES)
    .sort((a, b) => a.start - b.start);
  const owners = sharesByName(
    trace,
    joined,
    ({ actor }) => actor,
    lengthOf,
    (each) => placeOf(trace, each),
  );
  return {
    name: actorName(trace.model, stretch.actor),
    ms: end - start,
    causes: causeShares(trace, causes, stretch.actor, WORDS_ON_PATH),
    owners,
    spots: [
      actorSpot(trace, stretch.actor, start, end),
      ...owners.flatMap(({ place }) => place?.spot ?? []),
    ],
    stretches,
    omitted: joined.length - stretches.length,
  };
}
