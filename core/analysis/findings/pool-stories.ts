/** The ways in which a pool runs out, each with its own cure. */
import { greatest, group } from 'd3-array';
import { ActorKind, PeerKind, ResourceKind } from '../../format/vocabulary';
import { calledFrame, packageOf } from '../../model/call-names';
import type { Model } from '../../model/model';
import { siteOf } from '../../model/names';
import type { ActorRow, HoldRow, StackRow } from '../../model/rows';
import { Accuracy } from '../../model/schema';
import { NONE } from '../../model/table';
import { formatCount, formatDuration } from '../../text/units';
import { Cause } from '../causes/cause';
import type { Contention, LockGroup } from '../contention';
import { isKind, isThread, overlap } from '../queries';
import { whoIs } from '../requests/owners';
import { WaitClass } from '../waits/story';
import { at, listOf } from '../wording';
import type { Draft } from './finding';
import type { Filling, Occupant } from './pool-filling';
import { CALL_BACK_ADVICE, neverCalledBack } from './silent-jobs';
import { describeSpending } from './spending';

export type PoolStory = Pick<Draft, 'kind' | 'summary' | 'advice' | 'stack'> & {
  readonly culprit: ActorRow;
};

export interface Pool {
  readonly model: Model;
  readonly group: LockGroup;
  /** The wait that is told as the example. */
  readonly wait: Contention;
}

export const TWICE_ADVICE =
  'Pass on the one that you hold, or give it back before you ask for another.';

function isInferred({ model, wait: { wait } }: Pool): boolean {
  return wait !== NONE && model.waits.accuracy[wait] !== Accuracy.Exact;
}

function peerKindOf({ model, wait: { wait } }: Pool): PeerKind {
  return wait === NONE ? PeerKind.Unknown : model.waits.peerKind[wait];
}

/** Such as `The pool executor (4 workers)` or `The 4 connections to 127.0.0.1:5432`. */
function thePool(pool: Pool, slots: string): { name: string; were: string } {
  const { name, kind } = pool.group;
  const capacity = pool.model.resources.capacity[pool.wait.resource];
  if (peerKindOf(pool) !== PeerKind.Unknown) {
    return {
      name: `The ${capacity > 1 ? capacity : 'one'} ${name}`,
      were: capacity > 1 ? 'were' : 'was',
    };
  }
  const size = capacity > 0 ? ` (${formatCount(capacity, slots)})` : '';
  return {
    name: `The ${name.toLowerCase().includes(kind) ? '' : `${kind} `}${name}${size}`,
    were: 'was',
  };
}

export function leakStory(pool: Pool, leaked: readonly HoldRow[]): PoolStory {
  const { model } = pool;
  const { stack, actor, start } = model.holds;
  const byLine = group(leaked, (hold) => siteOf(model, stack[hold]));
  const holds = greatest(byLine.values(), (alike) => alike.length) ?? leaked;
  const [first] = holds;
  const who = listOf(
    holds.map((hold) => whoIs(model, actor[hold], start[hold])),
    2,
  );
  const taken = holds.length === 1 ? 'one' : String(holds.length);
  const them = holds.length === 1 ? 'it' : 'them';
  const isSilent = neverCalledBack(model, first);
  return {
    kind: 'pool-leak',
    summary:
      `${thePool(pool, 'slot').name} ran out, because ${who} took ${taken}${at(model, stack[first])} ` +
      (isSilent
        ? `and never gave ${them} back, though it was not seen to wait for anything.`
        : `and went on without giving ${them} back.`),
    advice: isSilent
      ? CALL_BACK_ADVICE
      : 'Give it back on every path, early returns and errors included: in a `finally`, or with a `with` block.',
    stack: stack[first],
    culprit: actor[first],
  };
}

/** The pool's wait is that of one who has `hold` already. */
export function twiceStory(pool: Pool, hold: HoldRow): PoolStory {
  const { model, wait } = pool;
  const { stack, actor } = model.holds;
  const taken = at(model, stack[hold]);
  return {
    kind: 'pool-taken-twice',
    summary:
      `${thePool(pool, 'slot').name} ran out, because each ${whoIs(model, wait.actor, wait.start)} keeps one` +
      `${taken && ` (taken${taken})`} while it asks for a second${at(model, wait.stack)}.`,
    advice: TWICE_ADVICE,
    stack: wait.stack,
    culprit: actor[hold],
  };
}

/** Whether the holder's time went to the pool's own connection or library. */
function usesPool(pool: Pool, { spending }: Occupant): boolean {
  const { model, wait } = pool;
  const story = spending?.story;
  if (story?.class !== WaitClass.Io) return false;
  const { peer } = model.waits;
  if (peerKindOf(pool) !== PeerKind.Unknown)
    return story.wait !== NONE && peer[story.wait] === peer[wait.wait];
  const libraryOf = (stack: StackRow): string => packageOf(model, calledFrame(model, stack));
  return libraryOf(story.stack) !== '' && libraryOf(story.stack) === libraryOf(wait.stack);
}

/** Whether the pool's slots do the holders' work, as threads do, rather than lie in their hands. */
function hasWorkers(pool: Pool, { hold, spending }: Occupant): boolean {
  const { model } = pool;
  const [holder, worker] = [model.holds.actor[hold], spending?.blame.actor ?? NONE];
  if (peerKindOf(pool) !== PeerKind.Unknown) return peerKindOf(pool) === PeerKind.Worker;
  if (!isKind(model, pool.wait.resource, ResourceKind.Pool)) return false;
  return (
    model.actors.kind[holder] === ActorKind.Job ||
    (worker !== NONE && worker !== holder && isThread(model, worker))
  );
}

/** The waiter had sent its call on another connection than the culprit's, so the pool kept nobody. */
function isPeerBusy({ model: { waits }, wait: { wait } }: Pool, { spending }: Occupant): boolean {
  const call = spending?.story?.wait ?? NONE;
  if (wait === NONE || call === NONE || waits.peerKind[wait] !== PeerKind.Network) return false;
  const channels = [waits.channel[wait], waits.channel[call]];
  return (
    waits.peer[call] === waits.peer[wait] && !channels.includes(0) && channels[0] !== channels[1]
  );
}

function adviceFor(pool: Pool, culprit: Occupant, slots: string, isMixed: boolean): string {
  const isShared =
    pool.model.resources.capacity[pool.wait.resource] === 1 && slots === 'connection';
  if (isShared)
    return 'Calls on one connection are answered in turn. Give slow or blocking calls a connection of their own, or use a pool.';
  if (isMixed)
    return `Keep this slow work apart, in a pool of its own or under a lower limit, so that quick work does not queue behind it. More ${slots}s only raise the load at which it happens.`;
  const computes = culprit.spending?.blame.cause === Cause.Work;
  return computes
    ? `Make this work cheaper, or give the pool more ${slots}s if there are cores to spare.`
    : `Make this call quicker or give it a time-out, or give the pool more ${slots}s.`;
}

/** `isMixed` says that quick work waits behind slow work of another kind. */
export function fillingStory(
  pool: Pool,
  { culprits, share }: Filling,
  isMixed: boolean,
): PoolStory {
  const { model } = pool;
  const { start, end } = model.holds;
  const culprit =
    greatest(culprits, ({ hold }) => overlap(start[hold], end[hold], pool.wait)) ?? culprits[0];
  const { hold, name, spending, stack } = culprit;
  const holder = model.holds.actor[hold];
  const isWorker = hasWorkers(pool, culprit);
  const slots = isWorker ? 'worker' : peerKindOf(pool) === PeerKind.Network ? 'connection' : 'slot';
  const { name: subject, were } = thePool(pool, slots);
  const length = formatDuration(end[hold] - start[hold]);
  const doing = spending && spending.stack === stack ? describeSpending(model, spending) : '';
  const common = { stack, culprit: holder };
  if (doing && culprits.every((each) => isPeerBusy(pool, each))) {
    return {
      ...common,
      kind: 'pool-saturated',
      summary: `${name} ${doing} for ${length}, and calls on other connections get no answer meanwhile.`,
      advice:
        'The other end may serve one call at a time, as Redis does, so more connections do not help. Make this call cheaper, or cut it into small ones.',
    };
  }
  const waitsElsewhere = spending?.story !== undefined && doing !== '' && !usesPool(pool, culprit);
  if (waitsElsewhere && !isWorker && isInferred(pool)) {
    const taken = at(model, model.holds.stack[hold]);
    return {
      ...common,
      kind: 'pool-held-waiting',
      summary: `${subject} ${were} in use, because ${name} keeps one${taken && ` (taken${taken})`} for ${length} while it ${doing}.`,
      advice:
        'Give it back before the slow call and take it again afterwards, or make the call first.',
    };
  }
  const full = peerKindOf(pool) === PeerKind.Unknown ? 'full of' : 'taken up by';
  return {
    ...common,
    kind: 'pool-saturated',
    summary:
      `${subject} ${were} ${share < 1 ? 'mostly ' : ''}${full} ${name}, ` +
      `which keeps ${slots !== 'slot' && model.resources.capacity[pool.wait.resource] === 1 ? 'the' : 'a'} ${slots} for ${length}${doing ? ` while it ${doing}` : at(model, stack)}.`,
    advice: adviceFor(pool, culprit, slots, isMixed),
  };
}

/** For a pool whose holders the trace does not show. */
export function plainStory(pool: Pool): PoolStory {
  const { model, wait } = pool;
  const { name, were } = thePool(
    pool,
    isKind(model, wait.resource, ResourceKind.Pool) ? 'worker' : 'slot',
  );
  return {
    kind: 'pool-saturated',
    summary: `${name} ${were} taken. Who held it was not observed.`,
    advice: 'Make it larger, or keep slow work apart so that quick work does not queue behind it.',
    stack: wait.stack === NONE ? model.resources.stack[wait.resource] : wait.stack,
    culprit: NONE,
  };
}
