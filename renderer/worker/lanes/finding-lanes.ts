/** The few lanes that tell a finding: who was held up, at which resource, and who was in the way. */
import { FINDING_TITLES, type Finding } from '../../../core/analysis/findings/finding';
import { isMainThread, spansDuring } from '../../../core/analysis/queries';
import { whoIs } from '../../../core/analysis/requests/owners';
import { HEAP_BYTES } from '../../../core/format/vocabulary';
import type { Milliseconds, Model } from '../../../core/model/model';
import { actorName, textOf } from '../../../core/model/names';
import type { ActorRow } from '../../../core/model/rows';
import type { OpenTrace } from '../open-trace';
import { overlapOf } from '../panels/places';
import { LOST_TONES } from '../tones';
import type { Lane } from './lane';
import { patternOf } from './task-groups';

export interface FindingLane {
  readonly lane: Lane;
  readonly role?: Role;
  /** What to call it here, where its own name says too little. */
  readonly name?: string;
  readonly detail?: string;
}

export interface FindingLanes {
  readonly heading: Lane;
  readonly members: readonly FindingLane[];
  /** Whose waits tell the finding: those who were held up. */
  readonly waiters: readonly ActorRow[];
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
  const byName = new Map<string, ActorRow>();
  for (const actor of others.toSorted((a, b) => (lost.get(b) ?? 0) - (lost.get(a) ?? 0))) {
    const name = patternOf(whoIs(trace.model, actor, finding.startMs));
    if (!byName.has(name)) byName.set(name, actor);
  }
  return [...byName.values()].slice(0, MOST_VICTIMS);
}

/** The size of the heap tells why collections are slow. */
function heapLane({ model, lanes }: OpenTrace, finding: Finding): Lane | undefined {
  if (finding.kind !== 'gc-pauses') return undefined;
  const { name, process } = model.counters;
  const home = model.actors.process[finding.actors[0]];
  return lanes.byCounter.get(
    name.findIndex(
      (text, counter) => process[counter] === home && textOf(model, text) === HEAP_BYTES,
    ),
  );
}

/** A worker thread or a job goes by the route that it works for. */
export function nameInFinding(model: Model, { startMs, endMs }: Finding, actor: ActorRow): string {
  return isMainThread(model, actor)
    ? actorName(model, actor)
    : whoIs(model, actor, Math.min((startMs + endMs) / 2, model.actors.end[actor]));
}

export function findingLanes(trace: OpenTrace, finding: Finding): FindingLanes {
  const { model, lanes } = trace;
  const { kind, actors, resources, startMs, endMs } = finding;
  const isHeldUp = (actor: ActorRow): boolean =>
    lostDuring(trace, actor, finding) > (endMs - startMs) * HELD_UP_SHARE;
  const others = victimsOf(trace, finding);
  // In these, everyone is in the way of everyone else.
  const hasCulprit = kind !== 'deadlock' && kind !== 'gil-bound' && others.some(isHeldUp);
  const victims = hasCulprit ? others.filter(isHeldUp) : others;
  const cast = [...victims, ...actors.slice(0, 1)];
  const spansProcesses = new Set(cast.map((actor) => model.actors.process[actor])).size > 1;
  const memberOf = (actor: ActorRow, role: Role | false): Partial<FindingLane> => {
    const lane = lanes.laneOf(actor);
    const name = nameInFinding(model, finding, actor);
    const pid = model.processes[model.actors.process[actor]]?.pid;
    return {
      lane,
      role: role || undefined,
      ...(name !== actorName(model, actor) && { name, detail: lane?.name }),
      ...(spansProcesses && { detail: `pid ${pid}` }),
    };
  };
  const wanted: Partial<FindingLane>[] = [
    ...victims.map((actor) => memberOf(actor, hasCulprit && 'held up')),
    ...resources.slice(0, MOST_RESOURCES).map((row) => ({ lane: lanes.byResource.get(row) })),
    ...actors.slice(0, 1).map((actor) => memberOf(actor, hasCulprit && 'in the way')),
    { lane: heapLane(trace, finding) },
  ];
  return {
    heading: { id: 'finding', kind: 'heading', name: FINDING_TITLES[kind] },
    members: wanted.flatMap(({ lane, ...rest }, at) =>
      lane && wanted.findLastIndex((other) => other.lane === lane) === at ? { lane, ...rest } : [],
    ),
    waiters: (hasCulprit ? victims : [...actors.slice(0, 1), ...victims]).filter(isHeldUp),
  };
}
