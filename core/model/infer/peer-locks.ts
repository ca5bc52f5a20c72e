/**
 * Finds locks inside a peer, such as a database's lock on a row, from when its answers come.
 *
 *     A  == update ==  . . . . away, on something else . . . .  == commit ==
 *     B        ====================== update ================================
 *
 * B's call is usually quick, and is answered just as A comes back to its connection. Once is chance.
 * If that is how nearly all of that line's slow calls end, then A had something that B needed.
 */
import { greatest, group } from 'd3-array';
import { Outcome, PeerKind } from '../../format/vocabulary';
import { callName, isListening } from '../call-names';
import type { Milliseconds, Model } from '../model';
import { textOf } from '../names';
import { firstAfter } from '../row-index';
import type { WaitRow } from '../rows';
import { peakOf } from '../stretches';
import { NONE } from '../table';
import { siteOfWait, usesChannel } from './channel-queues';
import type { InferredPool } from './inferred-pool';
import { pieceOfWork } from './lookups';

/** A held-up call takes this long, and a holder stays away this long. */
const LONG_MS = 50;
const SLOWER_THAN_BEST = 5;
/** From the holder's last call to the waiter's answer is a round trip, and a turn of the loop. */
const HAND_OVER_MS = 25;
/** On a busy machine it takes longer, but still only this share of the wait. */
const HAND_OVER_SHARE = 0.15;
const FEWEST_HELD_UP = 3;
const LEAST_SHARE = 0.7;
/** At any other moment of those calls, a holder comes back for at most this share of them. */
const MOST_BY_CHANCE = 0.25;

/** The calls that one piece of work made in a row on one connection, with a long pause among them. */
interface Session {
  readonly calls: readonly WaitRow[];
  readonly last: WaitRow;
}

function findSessions(model: Model, calls: readonly WaitRow[]): Map<WaitRow, Session> {
  const { actor, channel, start, woken } = model.waits;
  const workOf = (call: WaitRow): number => pieceOfWork(model, actor[call], start[call]);
  const byLast = new Map<WaitRow, Session>();
  for (const own of group(calls, (call) => channel[call]).values()) {
    for (let to = 1; to < own.length; to++) {
      if (start[own[to]] - woken[own[to - 1]] < LONG_MS) continue;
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

function lockOf(model: Model, calls: readonly WaitRow[], slow: readonly WaitRow[]): InferredPool[] {
  const { actor, channel, start, woken, stack, peer } = model.waits;
  const byLast = findSessions(model, calls);
  if (byLast.size === 0) return [];
  const lasts = Uint32Array.from(byLast.keys()).sort((a, b) => start[a] - start[b]);
  const reachOf = (waiter: WaitRow): Milliseconds =>
    Math.max(HAND_OVER_MS, HAND_OVER_SHARE * (woken[waiter] - start[waiter]));
  const endingAt = (waiter: WaitRow, time: Milliseconds): Session | undefined =>
    Array.from(
      lasts.subarray(
        firstAfter(lasts, start, time - reachOf(waiter)),
        firstAfter(lasts, start, time),
      ),
    )
      .flatMap((last) => byLast.get(last) ?? [])
      .findLast(
        ({ calls: [first] }) =>
          channel[first] !== channel[waiter] && start[first] < start[waiter] + HAND_OVER_MS,
      );

  const heldUp = [...group(slow, (call) => siteOfWait(model, call)).values()].flatMap((ofLine) => {
    const ended = ofLine.flatMap((wait) => {
      const holder = endingAt(wait, woken[wait]);
      return holder ? { wait, holder } : [];
    });
    const byChance = ofLine.filter((wait) => endingAt(wait, woken[wait] - 2 * reachOf(wait)));
    const alike =
      greatest(
        group(ended, ({ holder }) => siteOfWait(model, holder.last)).values(),
        ({ length }) => length,
      ) ?? [];
    const isRule = alike.length >= Math.max(FEWEST_HELD_UP, LEAST_SHARE * ofLine.length);
    return isRule && byChance.length <= MOST_BY_CHANCE * ofLine.length ? alike : [];
  });
  if (heldUp.length === 0) return [];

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
  return [
    {
      process: model.actors.process[actor[calls[0]]],
      name: `lock inside ${textOf(model, peer[calls[0]])}`,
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
    },
  ];
}

export function findPeerLocks(model: Model, taken: ReadonlySet<WaitRow>): InferredPool[] {
  const { actor, start, woken, unsent, peer, peerKind, outcome, stack } = model.waits;
  const msOf = (call: WaitRow): Milliseconds => woken[call] - start[call] - unsent[call];
  // By the frame of a line, plus one for calls that have none.
  const quickest = new Float64Array(model.frames.length + 1).fill(Infinity);
  const calls: WaitRow[] = [];
  for (let wait = 0; wait < start.length; wait++) {
    if (peerKind[wait] !== PeerKind.Network || outcome[wait] !== Outcome.Done) continue;
    if (!usesChannel(model, wait)) continue;
    calls.push(wait);
    const line = siteOfWait(model, wait) + 1;
    quickest[line] = Math.min(quickest[line], msOf(wait));
  }
  const isSlow = (call: WaitRow): boolean =>
    msOf(call) >= Math.max(LONG_MS, SLOWER_THAN_BEST * quickest[siteOfWait(model, call) + 1]) &&
    !taken.has(call) &&
    !isListening(callName(model, stack[call]));
  const peerOf = (call: WaitRow): number =>
    peer[call] * model.processes.length + model.actors.process[actor[call]];
  return [...group(calls.filter(isSlow), peerOf)]
    .filter(([, slow]) => slow.length >= FEWEST_HELD_UP)
    .flatMap(([key, slow]) =>
      lockOf(
        model,
        calls.filter((call) => peerOf(call) === key),
        slow,
      ),
    );
}
