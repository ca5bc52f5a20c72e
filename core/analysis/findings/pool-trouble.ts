/** A pool or semaphore that runs out gets one finding, placed on its holders' line. */
import { greatest, max, sum } from 'd3-array';
import { Outcome, ResourceKind } from '../../format/vocabulary';
import type { Model } from '../../model/model';
import { firstAfter } from '../../model/row-index';
import type { ActorRow } from '../../model/rows';
import { Accuracy } from '../../model/schema';
import { peakOf } from '../../model/stretches';
import { NONE } from '../../model/table';
import { formatCount, formatDuration } from '../../text/units';
import { holdsAt, INSTANT_MS } from '../causes/blockers';
import { Cause } from '../causes/cause';
import { type Contention, type LockGroup, lockGroups } from '../contention';
import { hasHolders, isHeld, isKind, isMutex, isUserStack, lengthOf } from '../queries';
import { requestOf, whoIs } from '../requests/owners';
import { median } from '../statistics';
import { POOL } from '../thresholds';
import { at, sentences } from '../wording';
import type { Context, Draft } from './finding';
import { caresAboutTime } from './harm';
import { type Filling, heldByWaiter, leakedHolds, studyFilling } from './pool-filling';
import { fillingStory, leakStory, plainStory, type Pool, twiceStory } from './pool-stories';

const MOST_WAITS_COMPARED = 500;

/** How long a waiter kept the pool once it had it; NaN if it never did. */
function ownHoldMs({ holds, index }: Model, { actor, resource, start }: Contention): number {
  const rows = index.holdsByActor.of(actor);
  const first = firstAfter(rows, holds.start, start);
  const hold = rows.subarray(first, first + 16).find((row) => holds.resource[row] === resource);
  return hold === undefined ? NaN : holds.end[hold] - holds.start[hold];
}

/** The waits of quick work that stood behind slow work of another name or line. */
function ofOtherKind(
  model: Model,
  waits: readonly Contention[],
  { culprits }: Filling,
): Contention[] {
  const { start, end, stack } = model.holds;
  const slowMs = median(culprits.map(({ hold }) => end[hold] - start[hold]));
  const [{ name, hold }] = culprits;
  const isOther = (wait: Contention): boolean =>
    whoIs(model, wait.actor, wait.start) !== name ||
    at(model, wait.stack) !== at(model, stack[hold]);
  return waits
    .slice(0, MOST_WAITS_COMPARED)
    .filter((wait) => ownHoldMs(model, wait) * POOL.slowerKind < slowMs && isOther(wait));
}

/** Many quick holders came at once, and the queue was soon gone again. */
function isBurst(
  { holds }: Model,
  waits: readonly Contention[],
  filling: Filling | undefined,
): boolean {
  const holdMs = median(
    filling?.culprits.map(({ hold }) => holds.end[hold] - holds.start[hold]) ?? [],
  );
  const lastEnd = max(waits, ({ end }) => end) ?? 0;
  return (
    filling !== undefined && holdMs < POOL.longWaitMs && lastEnd - waits[0].start < POOL.burstMs
  );
}

function tellVictim(
  model: Model,
  wait: Contention,
  all: readonly Contention[],
  culprit: ActorRow,
): string {
  const name = whoIs(model, wait.actor, wait.start);
  const isNamesake = culprit !== NONE && whoIs(model, culprit, wait.start) === name;
  const isItself = culprit === wait.actor && requestOf(model, culprit, wait.start) === NONE;
  const outcome = wait.wait === NONE ? Outcome.Done : model.waits.outcome[wait.wait];
  const ending =
    outcome === Outcome.TimedOut ? ', until its time ran out' : ', and it never got its turn';
  const isInferred = wait.wait !== NONE && model.waits.accuracy[wait.wait] !== Accuracy.Exact;
  return sentences(
    `That kept ${isNamesake && !isItself ? 'another ' : ''}${name}${isUserStack(model, wait.stack) ? at(model, wait.stack) : ''} waiting for ` +
      `${formatDuration(lengthOf(wait))}${outcome === Outcome.Done ? '' : ending}${isInferred ? ' (inferred)' : ''}.`,
    all.length > 1 &&
      `${formatCount(all.length, 'wait')}, up to ${peakOf(all)} at a time, add up to ${formatDuration(sum(all, lengthOf))}.`,
  );
}

function draftOf(model: Model, context: Context, group: LockGroup): Draft | undefined {
  const { waits, resources } = model;
  const outcomeOf = ({ wait }: Contention): Outcome =>
    wait === NONE ? Outcome.Done : waits.outcome[wait];
  const all = group.contentions.filter((wait) => outcomeOf(wait) !== Outcome.Lost);
  const [first] = group.resources;
  const isPool = isKind(model, first, ResourceKind.Pool);
  // A semaphore that begins at zero is a signal.
  if (!isPool && resources.capacity[first] === 0) return undefined;
  const harmed = all.filter(
    (wait) =>
      lengthOf(wait) >= POOL.longWaitMs &&
      (outcomeOf(wait) === Outcome.TimedOut ||
        caresAboutTime(model, context, wait.actor, wait.start)),
  );
  const bar = isPool || harmed.length > 0 ? POOL.longWaitMs : POOL.longSemaphoreWaitMs;
  const long = all.filter((wait) => lengthOf(wait) >= bar);
  const longest = greatest(long, lengthOf);
  if (!longest) return undefined;

  const leaked = leakedHolds(model, longest.resource, longest.end);
  const holders = holdsAt(model, longest.resource, longest.end - INSTANT_MS).length;
  const leaks = leaked.length > 0 && leaked.length >= holders / 2;
  const unserved = long.filter((wait) => outcomeOf(wait) !== Outcome.Done);
  const twice = leaks ? undefined : heldByWaiter(model, unserved, long);
  const filling = leaks || twice ? undefined : studyFilling(model, long);
  if (!leaks && !twice && !filling && hasHolders(model, longest.resource)) return undefined;
  const quick = filling ? ofOtherKind(model, long, filling) : [];
  const wait = twice?.[0] ?? greatest(quick, lengthOf) ?? greatest(harmed, lengthOf) ?? longest;
  const pool: Pool = { model, group, wait };
  let story = leaks ? leakStory(pool, leaked) : plainStory(pool);
  if (twice) story = twiceStory(pool, twice[1]);
  if (filling) story = fillingStory(pool, filling, quick.length > 0);

  const isIntended = quick.length === 0 && (harmed.length === 0 || isBurst(model, harmed, filling));
  const isHarmless = !leaks && !twice && isIntended;
  const members = new Set(group.resources);
  const main = filling?.culprits[0].spending?.blame;
  return {
    ...story,
    summary: sentences(story.summary, tellVictim(model, wait, all, story.culprit)),
    advice: isHarmless
      ? 'Only work of the same kind waited, as in a short burst or a batch that keeps to its own limit. Raise the limit if the whole should end sooner.'
      : story.advice,
    startMs: wait.start,
    endMs: wait.end,
    costMs: isHarmless ? lengthOf(longest) : sum(all, lengthOf),
    actors: [story.culprit, wait.actor],
    resources: [wait.resource],
    isHarmless,
    explains: ({ cause, resource }) => cause === Cause.Lock && members.has(resource),
    dueTo:
      main && main.cause !== Cause.Io && !members.has(main.resource)
        ? main
        : { cause: Cause.Lock, ms: lengthOf(longest), ...longest, actor: NONE },
  };
}

export function poolTrouble(model: Model, context: Context): Draft[] {
  return lockGroups(model)
    .filter(({ resources: [first] }) => isHeld(model, first) && !isMutex(model, first))
    .flatMap((group) => draftOf(model, context, group) ?? []);
}
