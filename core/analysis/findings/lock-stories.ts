/** The ways in which a lock costs time, from the most particular to the most general. */
import type { Model } from '../../model/model';
import { actorName } from '../../model/names';
import { formatCount, formatDuration } from '../../text/units';
import { Cause } from '../causes/cause';
import { codeDuring } from '../causes/running-code';
import { isUserStack } from '../queries';
import { at, describeBlame, inCode, percent } from '../wording';
import type { Draft } from './finding';
import type { Holding } from './holding';
import type { Queueing } from './queueing';

export const LONG_WAIT_MS = 100;
/** Short waits matter once they take this share of the time, and add up to a long one. */
export const BUSY_SHARE = 0.1;
const FEWEST_RETAKES = 3;
const CONVOY_WAITERS = 2.5;
const LONG_HOLD_MS = 200;

type Story = Pick<Draft, 'kind' | 'summary' | 'advice' | 'stack'>;

export interface Case {
  readonly model: Model;
  readonly lock: string;
  readonly queue: Queueing;
  readonly holding: Holding;
  readonly holder: string;
  readonly takenAt: number;
}

function inAll({ count, waitMs }: Queueing): string {
  return count > 1 ? ` ${formatCount(count, 'wait')} took ${formatDuration(waitMs)} in all.` : '';
}

function pauseOf({ model, holding: { pause } }: Case): string {
  if (!pause) return '';
  const what =
    pause.cause === Cause.Timer
      ? 'sleeps'
      : pause.cause === Cause.Io
        ? 'waits for I/O'
        : 'waits for other work';
  return `${what}${at(model, pause.stack)}`;
}

function starvation(about: Case): Story | undefined {
  const { model, lock, queue, holding, holder, takenAt } = about;
  const crowded = queue.waitMs / queue.contendedMs >= CONVOY_WAITERS;
  const dominant = queue.holders[0].ms >= 0.6 * queue.waitMs && holding.holderCount <= 2;
  if (holding.retakes < FEWEST_RETAKES || (crowded && !dominant)) return undefined;
  const waiter = actorName(model, queue.longest.actor);
  return {
    kind: 'lock-starvation',
    summary:
      `${waiter} waited ${formatDuration(queue.longestMs)} for ${lock}${at(model, queue.longest.stack)} ` +
      `while ${holder} released it and took it again ${formatCount(holding.retakes, 'time')}` +
      `${at(model, takenAt)}.${inAll(queue)}`,
    advice:
      `The lock is not fair: ${holder} has it back before ${waiter} wakes. Let ${holder} pause ` +
      'between releasing it and taking it again, do more of its work outside the lock, or hand ' +
      'the work over through a queue.',
    stack: takenAt,
  };
}

function convoy(about: Case): Story | undefined {
  const { model, lock, queue, holding, holder, takenAt } = about;
  if (queue.waitMs / queue.contendedMs < CONVOY_WAITERS || holding.holderCount < 3)
    return undefined;
  const pause = pauseOf(about);
  return {
    kind: 'lock-convoy',
    summary:
      `Up to ${queue.peakWaiters} at a time queued for ${lock}${at(model, queue.longest.stack)} ` +
      `and passed it one by one, the last after ${formatDuration(queue.longestMs)}.${inAll(queue)} ` +
      `Each, like ${holder}, holds it for about ${formatDuration(holding.meanHoldMs)}` +
      `${pause && ` and ${pause} meanwhile`}.`,
    advice: pause
      ? 'Do the waiting outside the lock, and take it only to read or update the shared data.'
      : 'Hold the lock for less, take it less often, or split it into one lock per key.',
    stack: takenAt,
  };
}

function heldWaiting(about: Case): Story | undefined {
  const { model, lock, queue, holding, holder, takenAt } = about;
  if (!holding.pause) return undefined;
  return {
    kind: 'lock-held-waiting',
    summary:
      `${holder} ${pauseOf(about)} while it holds ${lock}, for ${percent(holding.pausedShare)} of ` +
      `the hold. ${queue.waiters} waited up to ${formatDuration(queue.longestMs)} for it.${inAll(queue)}`,
    advice: 'Release the lock before the sleep, I/O or await, and take it again afterwards.',
    stack: isUserStack(model, holding.pause.stack) ? holding.pause.stack : takenAt,
  };
}

function heldLong({ model, lock, queue, holding, holder, takenAt }: Case): Story | undefined {
  const { holds, actors } = model;
  const [start, end] = [holds.start[holding.hold], holds.end[holding.hold]];
  const actor = holds.actor[holding.hold];
  const isBusy =
    queue.count >= 5 && queue.contendedMs >= Math.max(LONG_HOLD_MS, BUSY_SHARE * queue.spanMs);
  if (queue.longestMs < LONG_HOLD_MS && !isBusy) return undefined;
  const taken = at(model, takenAt) && ` (taken${at(model, takenAt)})`;
  const waited = `${queue.waiters} waited up to ${formatDuration(queue.longestMs)} for it.${inAll(queue)}`;
  if (end - actors.end[actor] >= LONG_WAIT_MS) {
    return {
      kind: 'lock-held-long',
      summary: `${holder} ended without releasing ${lock}${taken}. ${waited}`,
      advice: 'Release the lock on every path, with a `with` block or in a `finally`.',
      stack: takenAt,
    };
  }
  const [main] = holding.spent;
  const code = main?.cause === Cause.Work ? codeDuring(model, actor, main) : undefined;
  const how = code
    ? inCode(model, code, holder)
    : main && main.cause !== Cause.Work
      ? `because of ${describeBlame(model, main)}`
      : '';
  return {
    kind: 'lock-held-long',
    summary: `${holder} held ${lock}${taken} for ${formatDuration(end - start)}${how && `, mostly ${how}`}. ${waited}`,
    advice:
      'Do the slow part outside the lock: copy what it needs, release, then work on the copy.',
    stack: takenAt,
  };
}

export function tellStory(about: Case): Story | undefined {
  return starvation(about) ?? convoy(about) ?? heldWaiting(about) ?? heldLong(about);
}
