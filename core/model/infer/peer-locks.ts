/** Locks inside a peer, such as a database's lock on a row, are sought in the calls to each peer. */
import { group } from 'd3-array';
import { Outcome, PeerKind } from '../../format/vocabulary';
import { callName, isListening } from '../call-names';
import type { Milliseconds, Model } from '../model';
import { textOf } from '../names';
import type { WaitRow } from '../rows';
import { siteOfWait, usesChannel } from './channel-queues';
import { findHiddenLock } from './hidden-locks';
import type { InferredPool } from './inferred-pool';
import { BY_TIMING } from './timing';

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
    msOf(call) >=
      Math.max(
        BY_TIMING.longMs,
        BY_TIMING.slowerThanBest * quickest[siteOfWait(model, call) + 1],
      ) &&
    !taken.has(call) &&
    !isListening(callName(model, stack[call]));
  const peerOf = (call: WaitRow): number =>
    peer[call] * model.processes.length + model.actors.process[actor[call]];
  return [...group(calls.filter(isSlow), peerOf)]
    .filter(([, slow]) => slow.length >= BY_TIMING.fewestHeldUp)
    .flatMap(([key, slow]) => {
      const lock = findHiddenLock(model, {
        table: model.waits,
        calls: calls.filter((call) => peerOf(call) === key),
        slow,
        handOverShare: BY_TIMING.handOverShare,
      });
      return lock ? { ...lock, name: `lock inside ${textOf(model, peer[slow[0]])}` } : [];
    });
}
