/** The questions that the inferences ask of a model that is still being built. */
import { ActorKind } from '../../format/vocabulary';
import { hasUsersName } from '../call-names';
import type { Milliseconds, Model } from '../model';
import { firstAfter, rowAt } from '../row-index';
import type { ActorRow, WaitRow } from '../rows';
import { State } from '../schema';
import { NONE } from '../table';

const FARTHEST_PRINCIPAL = 4;

/**
 * For whom `actor` acts at `time`. A library often does its part in a task of its own, as asyncpg
 * does to give a connection back. If the caller started only that task and has waited ever since,
 * the deed is the caller's. A plain callback stands for all its calls, so it acts for nobody.
 */
export function principalOf(model: Model, actor: ActorRow, time: Milliseconds): ActorRow {
  const { actors, spans, index } = model;
  if (actor === NONE || actors.kind[actor] === ActorKind.Callback) return NONE;
  let principal = actor;
  for (let hops = 0; hops < FARTHEST_PRINCIPAL; hops++) {
    const parent = actors.parent[principal];
    if (parent === NONE || actors.kind[principal] !== ActorKind.Coroutine) break;
    if (actors.kind[parent] === ActorKind.Thread || actors.kind[parent] === ActorKind.Callback)
      break;
    if (index.requestsByActor.count(principal) > 0 || hasUsersName(model, principal)) break;
    const rows = index.spansByActor.of(parent);
    const at = firstAfter(rows, spans.end, time);
    if (at === 0 || at === rows.length || spans.state[rows[at]] !== State.Blocked) break;
    const children = index.childrenByActor.of(parent);
    const first = firstAfter(children, actors.start, spans.start[rows[at - 1]]);
    const startedLast = firstAfter(children, actors.start, time) - first;
    if (startedLast !== 1 || children[first] !== principal) break;
    principal = parent;
  }
  return principal;
}

/** Whether `actor` is `ancestor`, or was started by it or by one of its tasks. */
export function descendsFrom({ actors }: Model, actor: ActorRow, ancestor: ActorRow): boolean {
  let at = actor;
  while (at > ancestor && actors.parent[at] < at) at = actors.parent[at];
  return at === ancestor;
}

/** The wait of the same actor that came before; or `NONE`. */
export function waitBefore({ waits, index }: Model, wait: WaitRow): WaitRow {
  const rows = index.waitsByActor.of(waits.actor[wait]);
  let at = firstAfter(rows, waits.start, waits.start[wait]) - 1;
  while (rows[at] !== wait) at--;
  return at > 0 ? rows[at - 1] : NONE;
}

/** Equal for the moments of an actor that belong to one piece of work: one request, or none. */
export function pieceOfWork(model: Model, actor: ActorRow, time: Milliseconds): number {
  const { actors, requests, index } = model;
  for (let at = actor, hops = 0; at !== NONE && hops <= FARTHEST_PRINCIPAL; hops++) {
    const request = rowAt(index.requestsByActor.of(at), requests, time);
    if (request !== NONE) return -2 - request;
    at = actors.kind[at] === ActorKind.Thread ? NONE : actors.parent[at];
  }
  return actor;
}

/** When an actor last stopped running, up to `time`. */
export function lastRan(
  { spans, index }: Model,
  actor: ActorRow,
  time: Milliseconds,
): Milliseconds {
  const rows = index.spansByActor.of(actor);
  let at = firstAfter(rows, spans.start, time) - 1;
  while (at >= 0 && spans.state[rows[at]] !== State.Running) at--;
  return at < 0 ? -Infinity : Math.min(time, spans.end[rows[at]]);
}
