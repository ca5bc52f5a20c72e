/** Measures the queue at a lock or a pool. */
import type { Milliseconds, Model } from '../../model/model';
import { peakOf } from '../../model/stretches';
import { BlameSums } from '../causes/blame-sums';
import type { Blame } from '../causes/cause';
import { blameContention, type Contention, type LockGroup, lockGroups } from '../contention';
import { whoIs } from '../requests/owners';
import { listOf } from '../wording';

export interface Queueing {
  readonly count: number;
  /** The waits added up, and the time in which there was at least one. */
  readonly waitMs: Milliseconds;
  readonly contendedMs: Milliseconds;
  /** From the first wait to the end of the last. */
  readonly spanMs: Milliseconds;
  readonly peakWaiters: number;
  readonly longest: Contention;
  readonly longestMs: Milliseconds;
  readonly holders: readonly Blame[];
  readonly waiters: string;
}

/** `contentions` are in time order, and there is at least one. */
function measureQueue(model: Model, contentions: readonly Contention[]): Queueing {
  const holders = new BlameSums(model);
  let [longest] = contentions;
  let [waitMs, contendedMs, reach] = [0, 0, 0];
  for (const contention of contentions) {
    const { start, end } = contention;
    blameContention(model, holders, contention);
    waitMs += end - start;
    contendedMs += Math.max(0, end - Math.max(start, reach));
    reach = Math.max(reach, end);
    if (end - start > longest.end - longest.start) longest = contention;
  }
  return {
    count: contentions.length,
    waitMs,
    contendedMs,
    spanMs: reach - contentions[0].start,
    peakWaiters: peakOf(contentions),
    longest,
    longestMs: longest.end - longest.start,
    holders: holders.largestFirst(),
    waiters: listOf(
      [longest, ...contentions].map(({ actor, start }) => whoIs(model, actor, start)),
      2,
    ),
  };
}

/** The queue at each group of resources, made of the contentions that count. */
export function findQueues(
  model: Model,
  counts: (contention: Contention) => boolean,
): [LockGroup, Queueing][] {
  return lockGroups(model).flatMap((group): [LockGroup, Queueing][] => {
    const contentions = group.contentions.filter(counts);
    return contentions.length > 0 ? [[group, measureQueue(model, contentions)]] : [];
  });
}
