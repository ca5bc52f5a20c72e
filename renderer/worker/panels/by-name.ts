import type { Milliseconds } from '../../../core/model/model';
import type { ActorRow } from '../../../core/model/rows';
import { NONE } from '../../../core/model/table';
import type { OpenTrace } from '../open-trace';
import { identityToken } from '../../shared/colors';
import { familiesOf } from './families';
import { type Place, type Share, withRest } from './places';

export const MOST_NAMES = 8;

/** Adds items up by the name of their thread or task. Each name leads to its longest item. */
export function sharesByName<Item>(
  { model, pyramids }: OpenTrace,
  items: Iterable<Item>,
  actorOf: (item: Item) => ActorRow,
  msOf: (item: Item) => Milliseconds,
  placeOf: (item: Item) => Place,
): Share[] {
  const { families, byActor } = familiesOf(model);
  const sums = new Map<number, { ms: Milliseconds; longest: Item; longestMs: Milliseconds }>();
  for (const item of items) {
    const actor = actorOf(item);
    if (actor === NONE) continue;
    const ms = msOf(item);
    let sum = sums.get(byActor[actor]);
    if (!sum) sums.set(byActor[actor], (sum = { ms: 0, longest: item, longestMs: 0 }));
    sum.ms += ms;
    if (ms > sum.longestMs) [sum.longest, sum.longestMs] = [item, ms];
  }
  const all = [...sums.values()].sort((a, b) => b.ms - a.ms);
  const shares = all.slice(0, MOST_NAMES).map(({ ms, longest }) => {
    const { name, actor } = families[byActor[actorOf(longest)]];
    return {
      text: name,
      ms,
      token: identityToken(pyramids.identities()[actor]),
      place: placeOf(longest),
    };
  });
  return withRest(shares, all);
}
