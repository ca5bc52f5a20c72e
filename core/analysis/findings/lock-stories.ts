/** The ways in which a lock costs time, from the most particular to the most general. */
import type { Model } from '../../model/model';
import type { StackRow } from '../../model/rows';
import { Accuracy, HoldFlag } from '../../model/schema';
import { NONE } from '../../model/table';
import { formatCount, formatDuration } from '../../text/units';
import { Cause } from '../causes/cause';
import { codeDuring } from '../causes/running-code';
import { isUserStack } from '../queries';
import { whoIs } from '../requests/owners';
import { LOCK } from '../thresholds';
import { WaitClass } from '../waits/story';
import { at, describeBlame, inCode, percent, sentences } from '../wording';
import type { Draft } from './finding';
import type { Holding } from './holding';
import type { Queueing } from './queueing';
import { CALL_BACK_ADVICE, neverCalledBack } from './silent-jobs';

type Story = Pick<Draft, 'kind' | 'summary' | 'advice' | 'stack'>;

export interface Case {
  readonly model: Model;
  readonly lock: string;
  readonly queue: Queueing;
  readonly holding: Holding;
  readonly holder: string;
  /** The stacks at which the holder took the lock, and at which the longest wait was made. */
  readonly takenAt: StackRow;
  readonly waitedAt: StackRow;
}

/** The waiters were in a call to a peer or to native code, so only timing tells of the lock. */
export function isHidden({ resources }: Model, { longest: { resource } }: Queueing): boolean {
  return resources.accuracy[resource] === Accuracy.Inferred;
}

function inAll({ count, waitMs }: Queueing): string {
  return count > 1
    ? `${formatCount(count, 'wait')} for it add up to ${formatDuration(waitMs)}.`
    : '';
}

function keptWaiting({ waiters, longestMs }: Queueing): string {
  return `That kept ${waiters} waiting for up to ${formatDuration(longestMs)}.`;
}

function pauseOf({ model, holding: { pause } }: Case): string {
  if (!pause) return '';
  const what =
    pause.class === WaitClass.Sleep && pause.resource === NONE
      ? 'sleeps'
      : `waits for ${pause.what}`;
  return `${what}${at(model, pause.stack)}`;
}

/** The call that took the lock is the one that waits, so the lock is a library's own. */
function sharedObjectAdvice({ model, holding: { pause }, takenAt }: Case): string | undefined {
  if (pause?.class !== WaitClass.Io || at(model, pause.stack) !== at(model, takenAt))
    return undefined;
  return 'This call keeps a lock of its library while it waits, so all who share that object take turns. Give each its own or use a pool, or hand the work to one thread through a queue.';
}

function starvation(about: Case): Story | undefined {
  const { model, lock, queue, holding, holder, takenAt, waitedAt } = about;
  const crowded = queue.waitMs / queue.contendedMs >= LOCK.crowd.waiters;
  const dominant =
    queue.holders[0].ms >= LOCK.crowd.holderShare * queue.waitMs && holding.holderCount <= 2;
  if (holding.retakes < LOCK.fewestRetakes || (crowded && !dominant)) return undefined;
  const waiter = whoIs(model, queue.longest.actor, queue.longest.start);
  return {
    kind: 'lock-starvation',
    summary: sentences(
      `${waiter} waited ${formatDuration(queue.longestMs)} for ${lock}${at(model, waitedAt)} while ` +
        `${holder} released it and took it again ${formatCount(holding.retakes, 'time')}${at(model, takenAt)}.`,
      holding.pause && `The holder also ${pauseOf(about)} with the lock.`,
      inAll(queue),
    ),
    advice:
      `The lock is not fair: ${holder} has it back before ${waiter} wakes. Let ${holder} pause ` +
      'between releasing it and taking it again, do more of its work outside the lock, or hand ' +
      'the work over through a queue.',
    stack: takenAt,
  };
}

function convoy(about: Case): Story | undefined {
  const { model, lock, queue, holding, holder, takenAt, waitedAt } = about;
  const isLine = queue.peakWaiters >= LOCK.convoy.waiters && queue.count >= LOCK.convoy.turns;
  if (!isLine || holding.longestShare > LOCK.convoy.holdShare) return undefined;
  const pause = pauseOf(about);
  return {
    kind: 'lock-convoy',
    summary: sentences(
      `Up to ${queue.peakWaiters} at a time queued for ${lock}${at(model, waitedAt)} and passed it ` +
        `one by one, the last after ${formatDuration(queue.longestMs)}.`,
      `Each, like ${holder}, holds it for about ${formatDuration(holding.meanHoldMs)}${pause && ` and ${pause} meanwhile`}.`,
      inAll(queue),
    ),
    advice: pause
      ? (sharedObjectAdvice(about) ??
        'Do the waiting outside the lock, and take it only to read or update the shared data.')
      : 'Hold the lock for less, take it less often, or split it into one lock per key.',
    stack: holding.pause && isUserStack(model, holding.pause.stack) ? holding.pause.stack : takenAt,
  };
}

function heldWaiting(about: Case): Story | undefined {
  const { model, lock, queue, holding, holder, takenAt } = about;
  if (!holding.pause) return undefined;
  return {
    kind: 'lock-held-waiting',
    summary: sentences(
      `${holder} ${pauseOf(about)} while it holds ${lock}, for ${percent(holding.pausedShare)} of the hold.`,
      keptWaiting(queue),
      inAll(queue),
    ),
    advice: isHidden(model, queue)
      ? 'A transaction keeps its locks until it ends. Make this call before it begins, or after it is committed.'
      : (sharedObjectAdvice(about) ??
        'Release the lock before the sleep, I/O or await, and take it again afterwards.'),
    stack: isUserStack(model, holding.pause.stack) ? holding.pause.stack : takenAt,
  };
}

function takenLock({ model, lock, takenAt }: Case): string {
  const site = at(model, takenAt);
  return `${lock}${site && ` (taken${site})`}`;
}

function abandoned(about: Case): Story | undefined {
  const {
    model: { holds, actors },
    queue,
    holding: { hold },
    holder,
    takenAt,
  } = about;
  const since = Math.max(queue.longest.start, actors.end[holds.actor[hold]]);
  if (!(holds.flags[hold] & HoldFlag.Open) || queue.longest.end - since < LOCK.longWaitMs)
    return undefined;
  return {
    kind: 'lock-held-long',
    summary: sentences(
      `${holder} ended without releasing ${takenLock(about)}.`,
      keptWaiting(queue),
      inAll(queue),
    ),
    advice: 'Release the lock on every path, with a `with` block or in a `finally`.',
    stack: takenAt,
  };
}

function neverGivenBack(about: Case): Story | undefined {
  const { model, queue, holding, holder, takenAt } = about;
  if (!neverCalledBack(model, holding.hold)) return undefined;
  return {
    kind: 'lock-held-long',
    summary: sentences(
      `${holder} never released ${takenLock(about)}, and was not seen to wait for anything.`,
      keptWaiting(queue),
      inAll(queue),
    ),
    advice: CALL_BACK_ADVICE,
    stack: takenAt,
  };
}

function heldLong(about: Case): Story | undefined {
  const { model, lock, queue, holding, holder, takenAt } = about;
  const { start, end, actor } = model.holds;
  const isBusy =
    queue.count >= 5 &&
    queue.contendedMs >= Math.max(LOCK.longHoldMs, LOCK.busyShare * queue.spanMs);
  if (queue.longestMs < LOCK.longHoldMs && !isBusy) return undefined;
  const [main] = holding.spent;
  const code = codeDuring(model, actor[holding.hold], main);
  const how =
    main.cause === Cause.Work
      ? code && inCode(model, code, holder)
      : `because of ${describeBlame(model, main)}`;
  const length = formatDuration(end[holding.hold] - start[holding.hold]);
  return {
    kind: 'lock-held-long',
    summary: sentences(
      `${holder} held ${takenLock(about)} for ${length}${how ? `, mostly ${how}` : ''}.`,
      keptWaiting(queue),
      inAll(queue),
    ),
    advice: lock.startsWith('import of ')
      ? 'Import the module at start-up, before the threads that need it have work to do.'
      : 'Do the slow part outside the lock: copy what it needs, release, then work on the copy.',
    stack:
      code && main.cause === Cause.Work && isUserStack(model, code.stack) ? code.stack : takenAt,
  };
}

export function tellStory(about: Case): Story | undefined {
  return (
    abandoned(about) ??
    neverGivenBack(about) ??
    starvation(about) ??
    convoy(about) ??
    heldWaiting(about) ??
    heldLong(about)
  );
}
