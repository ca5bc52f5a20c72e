/**
 * Libraries that run a function when its turn comes. They call `limit` from a statement added to
 * their source.
 */
import { Outcome, ResourceKind } from '../../../core/format/vocabulary';
import { currentSite } from '../code/capture';
import { variableAt } from '../code/source-names';
import { following } from '../following';
import { chores } from '../lifetime';
import type { Callback } from '../loop/callback-names';
import { abandonJob, queueJob } from './jobs';
import { Lock, type Turn } from './lock';

export interface Queue {
  readonly size?: number;
  readonly length?: number;
}

const locks = new WeakMap<Queue, Lock>();
const turns = new WeakMap<object, Turn>();
const withWaiters = new Map<Lock, Queue>();

/** A library may make a queue for each key, and drop it once it is empty. */
const ofOwners = new WeakMap<object, Set<Lock>>();

export interface LimitOptions {
  readonly callsBack?: boolean;
  /** The object whose queues come and go. Those that follow each other are shown as one lock. */
  readonly owner?: object;
}

function newLock(library: string, concurrency: number): Lock {
  const site = currentSite();
  const capacity = Number.isFinite(concurrency) ? concurrency : 0;
  return new Lock({
    name: variableAt(site) ?? library,
    kind: ResourceKind.Semaphore,
    capacity,
    site,
  });
}

/** Looks at one of the owner's locks each time, in turn. */
function spareLock(owner: object, make: () => Lock): Lock {
  const known = ofOwners.get(owner) ?? new Set();
  const [oldest] = known;
  const lock = oldest && oldest.holders.size + oldest.waiters.size === 0 ? oldest : make();
  if (known.delete(oldest)) known.add(oldest);
  ofOwners.set(owner, known.add(lock));
  return lock;
}

export function limit(
  library: string,
  queue: Queue,
  concurrency: number,
  work: Callback,
  { callsBack, owner }: LimitOptions = {},
): Callback {
  let lock = locks.get(queue);
  if (!lock) {
    const make = (): Lock => newLock(library, concurrency);
    locks.set(queue, (lock = owner ? spareLock(owner, make) : make()));
  }
  withWaiters.set(lock, queue);
  // After a pause there may be holders that are not known.
  const mustWait = following.pauses > 0 || lock.holders.size + lock.waiters.size >= concurrency;
  const { run, turn } = queueJob(lock, work, library, mustWait, { callsBack });
  if (owner) turns.set(run, turn);
  return run;
}

/** The library is done with what `limit` returned, whether or not that has run or finished. */
export function endTurn(run: object): void {
  const turn = turns.get(run);
  if (!turn || turn.task?.isLost) return;
  abandonJob(turn, Outcome.TimedOut);
  turn.release();
}

/** Jobs that were cleared from a queue, or aborted, say nothing: the queue is just found empty. */
function sweep(): void {
  for (const [lock, queue] of withWaiters) {
    if ((queue.size ?? queue.length) !== 0) continue;
    for (const turn of lock.waiters) abandonJob(turn);
    withWaiters.delete(lock);
  }
}

export function probeLimiters(): void {
  chores.push(sweep);
}
