import { greatest, group, max, min, sum } from 'd3-array';
import { Outcome, WaitReason } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { actorName, resourceName } from '../../model/names';
import type { ActorRow, ResourceRow, SpanRow, StackRow } from '../../model/rows';
import { WaitKind } from '../../model/schema';
import { NONE } from '../../model/table';
import { formatDuration } from '../../text/units';
import { INSTANT_MS } from '../causes/blockers';
import { Cause } from '../causes/cause';
import { isHeld, isMutex, isThread, lengthOf, overlap, type Stretch } from '../queries';
import { whoIs } from '../requests/owners';
import { LOCK } from '../thresholds';
import { pastLockFunction } from '../user-path';
import { at, howOften, sentences } from '../wording';
import type { Draft } from './finding';
import { TWICE_ADVICE } from './pool-stories';
import { findCycle, type Link } from './wait-cycles';

const MOST_LINKS_TOLD = 6;

interface Deadlock extends Stretch {
  readonly cycle: readonly Link[];
  /** The waits that it held up, those of the cycle included. */
  readonly waits: Set<number>;
}

function stackOf(model: Model, { actor, span }: Link): StackRow {
  const wait = model.spans.wait[span];
  return wait === NONE
    ? model.actors.stack[actor]
    : pastLockFunction(model, model.waits.stack[wait]);
}

/** Two locks of one name are told apart by where they were made. */
function lockName(model: Model, cycle: readonly Link[], resource: ResourceRow): string {
  const name = resourceName(model, resource);
  const namesakes = cycle
    .map(({ span }) => model.spans.resource[span] ?? NONE)
    .filter((other) => other !== NONE && other !== resource && resourceName(model, other) === name);
  if (namesakes.length === 0) return name;
  const madeAt = (lock: ResourceRow): string => at(model, model.resources.stack[lock]);
  const isDistinct = namesakes.every((other) => madeAt(other) !== madeAt(resource));
  return isDistinct ? `${name} (made${madeAt(resource)})` : `one ${name}`;
}

function describeLink(model: Model, cycle: readonly Link[], link: Link): string {
  const nameOf = (actor: ActorRow): string =>
    link.span === NONE
      ? actorName(model, actor)
      : whoIs(model, actor, model.spans.start[link.span]);
  const waiter = nameOf(link.actor);
  const isNamesake = link.blocker !== link.actor && nameOf(link.blocker) === waiter;
  const blocker = `${isNamesake ? 'another ' : ''}${nameOf(link.blocker)}`;
  if (link.span === NONE) return `${waiter} needs the thread ${blocker} to go on`;
  const waits = `${waiter} waits${at(model, stackOf(model, link))} for`;
  const resource = model.spans.resource[link.span];
  if (resource === NONE) return `${waits} ${blocker} to finish`;
  const name = lockName(model, cycle, resource);
  if (link.hold === NONE) return `${waits} ${name}, which needs ${blocker}`;
  const holder = link.blocker === link.actor ? 'it already holds' : `${blocker} holds`;
  const taken = at(model, pastLockFunction(model, model.holds.stack[link.hold]));
  return `${waits} ${name}, which ${holder}${taken && ` (taken${taken})`}`;
}

function adviceFor(model: Model, cycle: readonly Link[]): string {
  const wanted = new Set(cycle.map(({ span }) => model.spans.resource[span]));
  const [only] = wanted;
  if (wanted.size === 1 && isHeld(model, only ?? NONE) && !isMutex(model, only)) {
    return `Each holder asks the same pool for a second, and none is left. ${TWICE_ADVICE}`;
  }
  if (cycle.some(({ span }) => span === NONE)) {
    return 'Do not block a thread on work that needs the same thread or pool: await it, or run it elsewhere.';
  }
  if (cycle.length === 1)
    return 'Release the lock before taking it again, or use a reentrant lock.';
  const held = cycle.filter(({ hold }) => hold !== NONE).length;
  if (held === cycle.length) {
    return 'Take these locks in the same order everywhere, or guard the data with a single lock.';
  }
  if (held === 0) return 'Remove one of these waits, so that one side can finish first.';
  return 'Release the lock before waiting for other work that needs it.';
}

function stretchOf({ spans, waits }: Model, cycle: readonly Link[]): Stretch {
  const rows = cycle.map(({ span }) => span).filter((span) => span !== NONE);
  const over = (span: SpanRow): Milliseconds =>
    spans.wait[span] === NONE ? spans.end[span] : waits.woken[spans.wait[span]];
  return { start: max(rows, (span) => spans.start[span]) ?? 0, end: min(rows, over) ?? 0 };
}

/** Every deadlock ends with a wait that fails, or is still there when the recording stops. */
function findDeadlocks(model: Model): Deadlock[] {
  const { waits } = model;
  const bySpans = new Map<string, Deadlock>();
  for (let wait = 0; wait < waits.length; wait++) {
    const outcome = waits.outcome[wait];
    if (outcome === Outcome.Done || outcome === Outcome.Lost) continue;
    if (waits.woken[wait] - waits.start[wait] < LOCK.deadlockMs) continue;
    const isJoin = waits.kind[wait] === WaitKind.Join || waits.target[wait] !== NONE;
    if (waits.reason[wait] === WaitReason.Work) continue;
    if (!isJoin && !isHeld(model, waits.resource[wait])) continue;

    const cycle = findCycle(model, waits.actor[wait], waits.woken[wait] - INSTANT_MS);
    if (!cycle) continue;
    const stretch = stretchOf(model, cycle);
    if (stretch.end - stretch.start < LOCK.deadlockMs) continue;
    const key = cycle
      .map(({ span }) => span)
      .sort()
      .join();
    const deadlock = bySpans.get(key) ?? { ...stretch, cycle, waits: new Set() };
    deadlock.waits.add(wait);
    for (const { span } of cycle) if (span !== NONE) deadlock.waits.add(model.spans.wait[span]);
    deadlock.waits.delete(NONE);
    bySpans.set(key, deadlock);
  }
  return [...bySpans.values()];
}

function costOf({ waits }: Model, deadlock: Deadlock): Milliseconds {
  return sum(deadlock.waits, (wait) => overlap(waits.start[wait], waits.woken[wait], deadlock));
}

function endingOf({ waits }: Model, deadlock: Deadlock): string {
  const outcomes = [...deadlock.waits].map((wait) => waits.outcome[wait]);
  if (outcomes.includes(Outcome.Open)) return 'until the recording ended';
  return outcomes.includes(Outcome.TimedOut)
    ? 'until a time-out broke it'
    : 'until a wait was interrupted';
}

function draftOf(model: Model, alike: readonly Deadlock[]): Draft {
  const { spans } = model;
  const worst = greatest(alike, lengthOf) ?? alike[0];
  const { start, end } = worst;
  // The wait that closed the cycle comes first.
  const closing = worst.cycle.findIndex(({ span }) => spans.start[span] === start);
  const cycle = [...worst.cycle.slice(closing), ...worst.cycle.slice(0, closing)];
  // Like jobs that all wait alike make one cycle with the same links again and again.
  const links = [...new Set(cycle.map((link) => describeLink(model, cycle, link)))];
  const told = links.slice(0, MOST_LINKS_TOLD);
  if (links.length > told.length) told.push(`and so on through ${links.length - told.length} more`);
  const resources = cycle
    .map(({ span }) => spans.resource[span] ?? NONE)
    .filter((row) => row !== NONE);
  const actors = cycle.map(({ actor }) => actor);
  const threads = actors.filter((actor) => isThread(model, actor));
  return {
    kind: 'deadlock',
    summary: sentences(
      `${told.join('; ')}.`,
      `That lasted ${formatDuration(end - start)}, ${endingOf(model, worst)}.`,
      howOften(alike.length),
    ),
    advice: adviceFor(model, cycle),
    stack: stackOf(model, cycle[0]),
    startMs: start,
    endMs: end,
    costMs: sum(alike, (deadlock) => costOf(model, deadlock)),
    actors,
    resources,
    explains: (blame) =>
      alike.some((each) => overlap(blame.start, blame.end, each) > 0) &&
      ((blame.cause === Cause.Lock &&
        (resources.includes(blame.resource) || actors.includes(blame.actor))) ||
        (blame.cause === Cause.Loop && threads.includes(model.resources.thread[blame.resource]))),
  };
}

/** The lines that wait, which tell one deadlock from another wherever it repeats. */
function linesOf(model: Model, { cycle }: Deadlock): string {
  const lines = cycle
    .filter(({ span }) => span !== NONE)
    .map((link) => at(model, stackOf(model, link)) || actorName(model, link.actor));
  return [...new Set(lines)].sort().join();
}

export function deadlocks(model: Model): Draft[] {
  const byLines = group(findDeadlocks(model), (deadlock) => linesOf(model, deadlock));
  return [...byLines.values()].map((alike) => draftOf(model, alike));
}
