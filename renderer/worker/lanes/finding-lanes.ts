/** The few lanes that tell a finding: who was held up, at which resource, and who was in the way. */
import { FINDING_TITLES, type Finding } from '../../../core/analysis/findings/finding';
import { nameKey, spansDuring } from '../../../core/analysis/queries';
import type { Milliseconds } from '../../../core/model/model';
import type { ActorRow } from '../../../core/model/rows';
import type { OpenTrace } from '../open-trace';
import { overlapOf } from '../panels/places';
import { LOST_TONES } from '../tones';
import type { Lane } from './lane';

export interface FindingLanes {
  readonly heading: Lane;
  readonly members: readonly { readonly lane: Lane; readonly role?: Role }[];
}

export type Role = 'held up' | 'in the way';

const MOST_CANDIDATES = 64;
const MOST_VICTIMS = 2;
/** In a deadlock everyone is part of the story, also those of one name. */
const MOST_DEADLOCKED = 4;
const MOST_RESOURCES = 2;
/** Everyone has small waits. To be called held up takes this share of the finding's stretch. */
const HELD_UP_SHARE = 0.1;

function lostDuring(
  { model, pyramids }: OpenTrace,
  actor: ActorRow,
  finding: Finding,
): Milliseconds {
  const range = { start: finding.startMs, end: finding.endMs };
  const tones = pyramids.tones();
  let ms = 0;
  for (const span of spansDuring(model, actor, range))
    if ((LOST_TONES >> tones[span]) & 1) ms += overlapOf(model.spans, span, range);
  return ms;
}

/** One for each name, since a crowd of like victims is told by the one that lost the most. */
function victimsOf(trace: OpenTrace, finding: Finding): ActorRow[] {
  const others = finding.actors.slice(1, MOST_CANDIDATES);
  if (finding.kind === 'deadlock') return others.slice(0, MOST_DEADLOCKED - 1);
  const lost = new Map(others.map((actor) => [actor, lostDuring(trace, actor, finding)]));
  const byName = new Map<number, ActorRow>();
  for (const actor of others.toSorted((a, b) => (lost.get(b) ?? 0) - (lost.get(a) ?? 0))) {
    const name = nameKey(trace.model, actor);
    if (!byName.has(name)) byName.set(name, actor);
  }
  return [...byName.values()].slice(0, MOST_VICTIMS);
}

export function findingLanes(trace: OpenTrace, finding: Finding): FindingLanes {
  const { lanes } = trace;
  const victims = victimsOf(trace, finding);
  const isHeldUp = (actor: ActorRow): boolean =>
    lostDuring(trace, actor, finding) > (finding.endMs - finding.startMs) * HELD_UP_SHARE;
  const hasCulprit = finding.kind !== 'deadlock' && victims.some(isHeldUp);
  const wanted: { lane?: Lane; role?: Role }[] = [
    ...victims.map((actor) => ({
      lane: lanes.laneOf(actor),
      role: hasCulprit && isHeldUp(actor) ? ('held up' as const) : undefined,
    })),
    ...finding.resources
      .slice(0, MOST_RESOURCES)
      .map((resource) => ({ lane: lanes.byResource.get(resource) })),
    ...finding.actors.slice(0, 1).map((actor) => ({
      lane: lanes.laneOf(actor),
      role: hasCulprit ? ('in the way' as const) : undefined,
    })),
  ];
  return {
    heading: { id: 'finding', kind: 'heading', name: FINDING_TITLES[finding.kind] },
    members: wanted.flatMap(({ lane, role }, at) =>
      lane && wanted.findLastIndex((other) => other.lane === lane) === at ? { lane, role } : [],
    ),
  };
}
