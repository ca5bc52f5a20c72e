import { Outcome, ResourceKind } from '../../format/vocabulary';
import type { Model } from '../../model/model';
import { actorName } from '../../model/names';
import { Accuracy } from '../../model/schema';
import { NONE } from '../../model/table';
import { formatCount, formatDuration } from '../../text/units';
import { totalMs } from '../causes/blame-sums';
import { Cause } from '../causes/cause';
import type { Contention, LockGroup } from '../contention';
import { hasHolders, isHeld, isKind, isMutex } from '../queries';
import { at, otherName, sentences } from '../wording';
import type { Draft } from './finding';
import { findQueues, type Queueing } from './queueing';

const LONG_POOL_WAIT_MS = 100;
/** A semaphore is there to make some wait, so it takes more to be worth a word. */
const LONG_SEMAPHORE_WAIT_MS = 500;

function draftOf(model: Model, group: LockGroup, queue: Queueing): Draft | undefined {
  const { longest } = queue;
  const isPool = isKind(model, longest.resource, ResourceKind.Pool);
  if (queue.longestMs < (isPool ? LONG_POOL_WAIT_MS : LONG_SEMAPHORE_WAIT_MS)) return undefined;
  const holders = queue.holders.filter(({ actor }) => actor !== NONE);
  const hasHolds = hasHolders(model, longest.resource);
  const capacity = model.resources.capacity[longest.resource];
  // A semaphore that begins at zero is a signal, and a pool with nobody in it is starting up.
  if (!isPool && capacity === 0) return undefined;
  if (hasHolds && totalMs(holders) < queue.waitMs / 2) return undefined;

  const slots = isPool ? 'worker' : 'slot';
  const size = capacity > 0 ? ` (${formatCount(capacity, slots)})` : '';
  const [main] = hasHolds ? holders : [];
  const inferred = longest.wait !== NONE && model.waits.accuracy[longest.wait] !== Accuracy.Exact;
  const members = new Set(group.resources);
  return {
    kind: 'pool-saturated',
    summary: sentences(
      `${group.name.includes(group.kind) ? '' : `The ${group.kind} `}${group.name} was full${size}${main ? `, mostly with ${actorName(model, main.actor)}` : ''}.`,
      `That kept ${otherName(model, longest.actor, main?.actor ?? NONE)}${at(model, longest.stack)} waiting for ${formatDuration(queue.longestMs)}${inferred ? ' (inferred)' : ''}.`,
      queue.count > 1 &&
        `Up to ${queue.peakWaiters} were in line at a time, and waited ${formatDuration(queue.waitMs)} in all.`,
    ),
    advice:
      `Give it more ${slots}s if its work mostly waits or there are cores to spare, or keep slow ` +
      'work apart so that quick work does not queue behind it.',
    stack: longest.stack === NONE ? model.resources.stack[longest.resource] : longest.stack,
    startMs: longest.start,
    endMs: longest.end,
    costMs: queue.waitMs,
    actors: main ? [main.actor, longest.actor] : [longest.actor],
    resources: [longest.resource],
    explains: ({ cause, resource }) => cause === Cause.Lock && members.has(resource),
    dueTo: { cause: Cause.Lock, ms: queue.longestMs, ...longest, actor: NONE },
  };
}

export function saturatedPools(model: Model): Draft[] {
  const counts = ({ resource, wait }: Contention): boolean =>
    isHeld(model, resource) &&
    !isMutex(model, resource) &&
    model.waits.outcome[wait] !== Outcome.Lost;
  return findQueues(model, counts).flatMap(([group, queue]) => draftOf(model, group, queue) ?? []);
}
