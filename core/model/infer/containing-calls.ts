/**
 * A call such as `db.transaction(callback)` ends with an answer from the database, so it looks like
 * one long call to it. If the user's own calls were made inside it, it is a wait for those instead.
 */
import { ActorKind, PeerKind } from '../../format/vocabulary';
import { isUserStack } from '../call-names';
import type { Model } from '../model';
import type { ModelBuilder } from '../model-builder';
import { firstAfter } from '../row-index';
import type { ActorRow, WaitRow } from '../rows';
import { State, WaitKind } from '../schema';
import { NONE } from '../table';
import { siteOfWait } from './channel-queues';

const MOST_TASKS_SEARCHED = 64;
/** What a shorter call contains makes no difference to any finding. */
const SHORTEST_CONTAINER_MS = 20;

/** The task, among those that the waiter started, that waited during `outer` on another line. */
function taskInside(model: Model, outer: WaitRow): ActorRow {
  const { waits, actors, index } = model;
  const [start, end] = [waits.start[outer], waits.woken[outer]];
  const isInside = (wait: WaitRow): boolean =>
    waits.start[wait] > start &&
    waits.woken[wait] <= end &&
    isUserStack(model, waits.stack[wait]) &&
    siteOfWait(model, wait) !== siteOfWait(model, outer);
  const family = [waits.actor[outer]];
  for (let at = 0; at < family.length && at < MOST_TASKS_SEARCHED; at++) {
    const task = family[at];
    // The task that made the call's callback run ends with the call, unlike one that runs beside it.
    const endsWithCall = Math.abs(actors.end[task] - end) < (end - start) / 10;
    if (at > 0 && endsWithCall && index.waitsByActor.of(task).some(isInside)) return task;
    const children = index.childrenByActor.of(task);
    const last = firstAfter(children, actors.start, end);
    family.push(...children.subarray(Math.max(0, last - MOST_TASKS_SEARCHED), last));
  }
  return NONE;
}

export function openContainingCalls(
  { tables: { waits, spans } }: ModelBuilder,
  model: Model,
): void {
  const { actors } = model;
  const opened = new Set<WaitRow>();
  for (let wait = 0; wait < waits.length; wait++) {
    if (waits.kind[wait] !== WaitKind.Io || waits.peerKind[wait] !== PeerKind.Network) continue;
    if (waits.woken[wait] - waits.start[wait] < SHORTEST_CONTAINER_MS) continue;
    if (actors.kind[waits.actor[wait]] === ActorKind.Thread) continue;
    const inside = taskInside(model, wait);
    if (inside === NONE) continue;
    waits.kind[wait] = WaitKind.Join;
    waits.target[wait] = inside;
    waits.peer[wait] = NONE;
    waits.peerKind[wait] = PeerKind.Unknown;
    opened.add(wait);
  }
  if (opened.size === 0) return;
  for (let span = 0; span < spans.length; span++) {
    if (spans.state[span] === State.Io && opened.has(spans.wait[span]))
      spans.state[span] = State.Blocked;
  }
}
