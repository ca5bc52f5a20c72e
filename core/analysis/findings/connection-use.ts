/** What the connections that calls went over say about how the program uses them. */
import { PeerKind } from '../../format/vocabulary';
import { callName } from '../../model/call-names';
import type { Model } from '../../model/model';
import type { WaitRow } from '../../model/rows';
import { WaitKind } from '../../model/schema';
import { NONE } from '../../model/table';
import { perModel } from '../per-model';
import { spanAt } from '../causes/blockers';
import { SLOW_REQUEST } from '../thresholds';

/** The names of the calls that were the first to use some connection, and so can find their own. */
const openers = perModel((model) => {
  const { actor, channel, peerKind, stack } = model.waits;
  const seen = new Set<string>();
  const names = new Set<string>();
  for (let wait = 0; wait < channel.length; wait++) {
    if (peerKind[wait] !== PeerKind.Network) continue;
    const connection = `${model.actors.process[actor[wait]]} ${channel[wait]}`;
    const name = seen.has(connection) ? '' : callName(model, stack[wait]);
    if (name === '') continue;
    names.add(name);
    seen.add(connection);
  }
  return names;
});

/** Whether the caller runs inside a call such as `db.transaction(callback)`, which waits for it. */
function isInsideCall(model: Model, wait: WaitRow): boolean {
  const { waits, actors, spans } = model;
  const task = waits.actor[wait];
  for (let outer = actors.parent[task]; outer !== NONE; outer = actors.parent[outer]) {
    const span = spanAt(model, outer, waits.start[wait]);
    const around = span === NONE ? NONE : spans.wait[span];
    if (around === NONE || waits.kind[around] !== WaitKind.Join) continue;
    if (waits.target[around] === task && waits.channel[around] === waits.channel[wait]) return true;
  }
  return false;
}

/**
 * Whether calls in a row went over a connection that their caller had been handed, as those of a
 * transaction do. Such calls cannot run side by side. Calls through a pool may also get the same
 * connection each time, but then each takes it from a queue, or their like have opened connections.
 */
export function keepsConnection(model: Model, row: readonly WaitRow[]): boolean {
  const { waits, signals } = model;
  const calls = row.filter((wait) => wait !== NONE && waits.peerKind[wait] === PeerKind.Network);
  const [first, last] = [calls[0], calls[calls.length - 1]];
  if (calls.length < 2 || waits.channel[first] === 0) return false;
  if (calls.some((wait) => waits.channel[wait] !== waits.channel[first])) return false;
  const queueUses = signals.time.filter((_, row) => signals.actor[row] === waits.actor[last]);
  if (queueUses.some((time) => time > waits.woken[first] && time < waits.start[last])) return false;
  const call = callName(model, waits.stack[last]);
  return (
    queueUses.length > 0 || isInsideCall(model, last) || (call !== '' && !openers(model).has(call))
  );
}

/** The calls from the same place as `wait`, to the same peer. */
function callsLike({ waits }: Model, wait: WaitRow): WaitRow[] {
  return Array.from(waits.stack.keys()).filter(
    (row) => waits.stack[row] === waits.stack[wait] && waits.peer[row] === waits.peer[wait],
  );
}

/** Whether each call from a line had a connection or a worker of its own, though earlier ones were done. */
export function reusesNothing(model: Model, wait: WaitRow): boolean {
  const { waits } = model;
  if (wait === NONE || waits.channel[wait] === 0 || waits.peerKind[wait] === PeerKind.Child)
    return false;
  const own = callsLike(model, wait);
  const callers = new Map(own.map((row) => [waits.actor[row], waits.channel[row]]));
  const hasSpare = waits.woken[own[0]] < waits.start[own[own.length - 1]];
  return (
    hasSpare &&
    callers.size >= SLOW_REQUEST.unsharedCalls &&
    new Set(callers.values()).size === callers.size
  );
}
