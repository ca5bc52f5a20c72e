/**
 * Finds a lock that no agent can see, such as a database's lock on a row, from when calls end.
 *
 *     A  == update ==  . . . . away, on something else . . . .  == commit ==
 *     B        ====================== update ================================
 *
 * B's call is usually quick, and is answered just as A comes back to its connection. Once is chance.
 * If that is how nearly all of that line's slow calls end, then A had something that B needed.
 */
import { greatest, group } from 'd3-array';
import { PeerKind } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../model';
import { firstAfter } from '../row-index';
import { peakOf } from '../stretches';
import { NONE } from '../table';
import type { InferredPool } from './inferred-pool';
import { pieceOfWork } from './lookups';
import { BY_TIMING } from './timing';

/** A row of `Calls`. */
type Call = number;

/** A table of calls. Those with one `channel` are made one after another. */
export type Calls = Readonly<Record<'actor' | 'channel' | 'stack', ArrayLike<number>>> &
  Readonly<Record<'start' | 'woken', Float64Array>>;

export interface Suspects {
  readonly table: Calls;
  /** All calls to whatever may have the lock, in time order, and the unusually slow among them. */
  readonly calls: readonly Call[];
  readonly slow: readonly Call[];
  /** The share of a wait that may pass between the release and its end. */
  readonly handOverShare: number;
}

/** The calls that one piece of work made in a row on one channel, with a long pause among them. */
interface Session {
  readonly calls: readonly Call[];
  readonly last: Call;
}

function findSessions(model: Model, { table, calls }: Suspects): Map<Call, Session> {
  const { actor, channel, start, woken } = table;
  const workOf = (call: Call): number => pieceOfWork(model, actor[call], start[call]);
  const byLast = new Map<Call, Session>();
  for (const own of group(calls, (call) => channel[call]).values()) {
    for (let to = 1; to < own.length; to++) {
      if (start[own[to]] - woken[own[to - 1]] < BY_TIMING.longMs) continue;
      const work = workOf(own[to]);
      let from = to;
      while (from > 0 && workOf(own[from - 1]) === work) from--;
      if (from === to) continue;
      while (to + 1 < own.length && workOf(own[to + 1]) === work) to++;
      byLast.set(own[to], { calls: own.slice(from, to + 1), last: own[to] });
    }
  }
  return byLast;
}

/** The lock, without its name. Its `queued` have rows of the suspects' table for waits. */
export function findHiddenLock(
  model: Model,
  suspects: Suspects,
): Omit<InferredPool, 'name'> | undefined {
  const { actor, channel, start, woken, stack } = suspects.table;
  const { handOverMs, fewestHeldUp, leastShare, mostByChance } = BY_TIMING;
  const byLast = findSessions(model, suspects);
  if (byLast.size === 0) return undefined;
  const lasts = Uint32Array.from(byLast.keys()).sort((a, b) => start[a] - start[b]);
  const lineOf = (call: Call): number => model.stacks.site[stack[call]] ?? NONE;
  const reachOf = (waiter: Call): Milliseconds =>
    Math.max(handOverMs, suspects.handOverShare * (woken[waiter] - start[waiter]));
  const endingAt = (waiter: Call, time: Milliseconds): Session | undefined =>
    Array.from(
      lasts.subarray(
        firstAfter(lasts, start, time - reachOf(waiter)),
        firstAfter(lasts, start, time),
      ),
    )
      .flatMap((last) => byLast.get(last) ?? [])
      .findLast(
        ({ calls: [first] }) =>
          channel[first] !== channel[waiter] && start[first] < start[waiter] + handOverMs,
      );

  const heldUp = [...group(suspects.slow, lineOf).values()].flatMap((ofLine) => {
    const ended = ofLine.flatMap((wait) => {
      const holder = endingAt(wait, woken[wait]);
      return holder ? { wait, holder } : [];
    });
    const byChance = ofLine.filter((wait) => endingAt(wait, woken[wait] - 2 * reachOf(wait)));
    const alike =
      greatest(
        group(ended, ({ holder }) => lineOf(holder.last)).values(),
        ({ length }) => length,
      ) ?? [];
    const isRule = alike.length >= Math.max(fewestHeldUp, leastShare * ofLine.length);
    return isRule && byChance.length <= mostByChance * ofLine.length ? alike : [];
  });
  if (heldUp.length === 0) return undefined;

  const waiters = new Set(heldUp.map(({ wait }) => wait));
  const holds = Array.from(new Set(heldUp.map(({ holder }) => holder)), ({ calls: own, last }) => {
    const taken = own.findLast((call) => waiters.has(call)) ?? own[0];
    return {
      actor: actor[last],
      stack: stack[taken],
      start: woken[taken],
      end: Math.max(woken[taken], start[last]),
    };
  });
  return {
    process: model.actors.process[holds[0].actor],
    capacity: peakOf(holds),
    isLock: true,
    peer: NONE,
    peerKind: PeerKind.Unknown,
    queued: heldUp.map(({ wait, holder }) => ({
      wait,
      until: woken[wait],
      waker: actor[holder.last],
    })),
    holds,
  };
}
