/** A lock that costs time gets one finding, of the kind that tells its story best. */
import { Outcome, ResourceKind } from '../../format/vocabulary';
import type { Model } from '../../model/model';
import { NONE } from '../../model/table';
import { totalMs } from '../causes/blame-sums';
import { Cause } from '../causes/cause';
import type { Contention, LockGroup } from '../contention';
import { isKind, isMutex, isUserStack, stepOfThread } from '../queries';
import { whoIs } from '../requests/owners';
import { BLOCK, LOCK } from '../thresholds';
import { pastLockFunction } from '../user-path';
import type { Context, Draft } from './finding';
import { caresAboutTime, isStartingUp } from './harm';
import { studyHolding } from './holding';
import { isHidden, tellStory } from './lock-stories';
import { findQueues, type Queueing } from './queueing';

/** A wait that blocks an event loop is told as that. */
function blocksLoop(model: Model, { actor, start, end }: Contention): boolean {
  const step = end - start >= BLOCK.witnessedMs ? stepOfThread(model, actor, start) : NONE;
  return step !== NONE && isKind(model, model.holds.resource[step], ResourceKind.Loop);
}

function draftOf(
  model: Model,
  context: Context,
  group: LockGroup,
  queue: Queueing,
): Draft | undefined {
  const busy = queue.contendedMs >= Math.max(LOCK.longWaitMs, LOCK.busyShare * queue.spanMs);
  if (queue.longestMs < LOCK.longWaitMs && !busy) return undefined;
  const holding = studyHolding(model, queue.longest);
  if (!holding) return undefined;
  const culprit = model.holds.actor[holding.hold];
  const takenAt = pastLockFunction(model, model.holds.stack[holding.hold]);
  const waitedAt = pastLockFunction(model, queue.longest.stack);
  const about = {
    model,
    lock: isHidden(model, queue) ? `a ${group.name} (inferred)` : group.name,
    queue,
    holding,
    holder: whoIs(model, culprit, model.holds.start[holding.hold]),
    takenAt,
    waitedAt,
  };
  const story = tellStory(about);
  if (!story) return undefined;
  const [main] = holding.spent;
  const isSymptom = story.kind !== 'lock-starvation' && main.ms > totalMs(holding.spent) / 2;
  // A limit of one at a time is a batch's own choice, unlike a lock that guards data.
  const isOwnLimit =
    isKind(model, queue.longest.resource, ResourceKind.Semaphore) &&
    queue.waiters === about.holder &&
    group.contentions.every(
      ({ actor, start, wait }) =>
        model.waits.outcome[wait] === Outcome.Done && !caresAboutTime(model, context, actor, start),
    );
  const isWarmingUp =
    story.stack !== NONE &&
    !isUserStack(model, story.stack) &&
    group.contentions.every(({ actor, start }) => isStartingUp(model, actor, start));
  const members = new Set(group.resources);
  return {
    ...story,
    stack: story.stack === NONE ? waitedAt : story.stack,
    startMs: queue.longest.start,
    endMs: queue.longest.end,
    costMs: isOwnLimit ? queue.longestMs : queue.waitMs,
    isHarmless: isOwnLimit || isWarmingUp,
    actors: [culprit, queue.longest.actor],
    resources: [queue.longest.resource],
    explains: ({ cause, resource }) => cause === Cause.Lock && members.has(resource),
    dueTo: isSymptom ? main : undefined,
  };
}

export function lockTrouble(model: Model, context: Context): Draft[] {
  const deadlocks = context.earlier.filter(({ kind }) => kind === 'deadlock');
  const counts = (contention: Contention): boolean => {
    const { resource, wait, start, end } = contention;
    const blame = {
      cause: Cause.Lock,
      ms: end - start,
      actor: NONE,
      resource,
      stack: NONE,
      start,
      end,
    };
    return (
      isMutex(model, resource) &&
      model.waits.outcome[wait] !== Outcome.Lost &&
      !blocksLoop(model, contention) &&
      !deadlocks.some(({ explains }) => explains?.(blame))
    );
  };
  return findQueues(model, counts).flatMap(
    ([group, queue]) => draftOf(model, context, group, queue) ?? [],
  );
}
