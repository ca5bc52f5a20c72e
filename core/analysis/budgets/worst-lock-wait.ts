import { greatest } from 'd3-array';
import { resourceName } from '../../model/names';
import { NONE } from '../../model/table';
import type { Analysed } from '../analyse';
import { BlameSums } from '../causes/blame-sums';
import { blameContention, isLockWait, lockGroups } from '../contention';
import { lengthOf } from '../queries';
import { whoIs } from '../requests/owners';
import { at } from '../wording';
import { unobservedLocks, type Worst } from './worst-cases';

/** The longest wait for a lock, a semaphore or a pool, whether an agent saw it or it is inferred. */
export function worstLockWait({ model }: Analysed): Worst {
  const missing = unobservedLocks(model);
  const worst = greatest(
    lockGroups(model).flatMap(
      ({ contentions }) =>
        greatest(
          contentions.filter(({ wait }) => wait === NONE || isLockWait(model, wait)),
          lengthOf,
        ) ?? [],
    ),
    lengthOf,
  );
  if (!worst)
    return { ms: missing ? undefined : 0, detail: 'nobody waited for a lock or a pool', missing };
  const { actor, resource, stack, start } = worst;
  const sums = new BlameSums(model);
  blameContention(model, sums, worst);
  const holder = sums.largestFirst().find((blame) => blame.actor !== NONE);
  const held = holder
    ? `, held by ${whoIs(model, holder.actor, holder.start)}${at(model, holder.stack)}`
    : '';
  return {
    ms: lengthOf(worst),
    detail: `${whoIs(model, actor, start)}${at(model, stack)} waited for ${resourceName(model, resource)}${held}`,
    missing,
  };
}
