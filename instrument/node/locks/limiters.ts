/** p-limit and p-queue, which call `limit` from a statement added to their source. */
import { ResourceKind } from '../../../core/format/vocabulary';
import { currentSite } from '../code/capture';
import { variableAt } from '../code/source-names';
import { following } from '../following';
import { chores } from '../lifetime';
import type { Callback } from '../loop/callback-names';
import { abandonJob, queueJob } from './jobs';
import { Lock } from './lock';

export interface Queue {
  readonly size?: number;
  readonly length?: number;
}

const locks = new WeakMap<Queue, Lock>();
const withWaiters = new Map<Queue, Lock>();

export function limit(
  library: string,
  queue: Queue,
  concurrency: number,
  work: Callback,
): Callback {
  const capacity = Number.isFinite(concurrency) ? concurrency : 0;
  let lock = locks.get(queue);
  if (!lock) {
    const site = currentSite();
    lock = new Lock({
      name: variableAt(site) ?? library,
      kind: ResourceKind.Semaphore,
      capacity,
      site,
    });
    locks.set(queue, lock);
  }
  withWaiters.set(queue, lock);
  // After a pause there may be holders that are not known.
  const mustWait = following.pauses > 0 || lock.holders.size + lock.waiters.size >= concurrency;
  return queueJob(lock, work, library, mustWait).run;
}

/** Jobs that were cleared from a queue, or aborted, say nothing: the queue is just found empty. */
function sweep(): void {
  for (const [queue, lock] of withWaiters) {
    if ((queue.size ?? queue.length) !== 0) continue;
    for (const turn of lock.waiters) abandonJob(turn);
    withWaiters.delete(queue);
  }
}

export function probeLimiters(): void {
  chores.push(sweep);
}
