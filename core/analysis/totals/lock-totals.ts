import type { Milliseconds, Model } from '../../model/model';
import { actorName } from '../../model/names';
import { NONE } from '../../model/table';
import { BlameSums } from '../causes/blame-sums';
import { blameContention, type Contention, lockGroups } from '../contention';
import { lengthOf, nameKey } from '../queries';
import type { LockTotals, WaitTotals } from './totals';

type Pair = { -readonly [Field in keyof WaitTotals]: WaitTotals[Field] };

/** A wait counts once, for whoever held longest during it; its time is shared among all. */
function totalWaits(model: Model, contentions: readonly Contention[]): WaitTotals[] {
  const pairs = new Map<number, Pair>();
  for (const contention of contentions) {
    const sums = new BlameSums(model);
    blameContention(model, sums, contention);
    const waiterActor = contention.actor;
    let main: [Pair, Milliseconds] | undefined;
    for (const { actor: holderActor, ms } of sums.blames) {
      const key =
        nameKey(model, waiterActor) * (model.strings.length + 2) + nameKey(model, holderActor);
      let pair = pairs.get(key);
      if (!pair) {
        const waiter = actorName(model, waiterActor);
        const holder = holderActor === NONE ? null : actorName(model, holderActor);
        pair = { waiter, holder, count: 0, waitMs: 0 };
        pairs.set(key, pair);
      }
      pair.waitMs += ms;
      if (!main || ms > main[1]) main = [pair, ms];
    }
    if (main) main[0].count++;
  }
  return [...pairs.values()].sort((a, b) => b.waitMs - a.waitMs);
}

export function totalLocks(model: Model): LockTotals[] {
  return lockGroups(model)
    .map(({ contentions, ...lock }) => {
      let waitMs = 0;
      let longestWait: Contention | undefined;
      for (const each of contentions) {
        waitMs += each.end - each.start;
        if (!longestWait || each.end - each.start > longestWait.end - longestWait.start)
          longestWait = each;
      }
      const waits = totalWaits(model, contentions);
      const longestWaitMs = longestWait ? lengthOf(longestWait) : 0;
      return { ...lock, contended: contentions.length, waitMs, longestWaitMs, longestWait, waits };
    })
    .sort((a, b) => b.waitMs - a.waitMs);
}
