/** Which request a thread or task works for. */
import { ActorKind, Outcome } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { actorName, textOf } from '../../model/names';
import type { ActorRow, RequestRow } from '../../model/rows';
import { RequestOrigin } from '../../model/schema';
import { NONE } from '../../model/table';
import { perModel } from '../per-model';
import { isThread, rowAt, stepOfThread } from '../queries';

/** A request may reach its work through this many tasks, each started by the one before. */
const FARTHEST_HELPER = 12;

export const servesRequests = perModel(({ requests }) =>
  requests.origin.includes(RequestOrigin.Request),
);

function ownRequest(model: Model, actor: ActorRow, time: Milliseconds): RequestRow {
  return rowAt(model.index.requestsByActor.of(actor), model.requests, time);
}

/** The request that `actor` serves at `time`, or that started it and is still open; or `NONE`. */
export function requestOf(model: Model, actor: ActorRow, time: Milliseconds): RequestRow {
  const { actors, holds, requests } = model;
  if (actor === NONE || !servesRequests(model)) return NONE;
  let request = ownRequest(model, actor, time);
  if (request !== NONE) return request;
  let helper = actor;
  if (isThread(model, actor)) {
    const step = stepOfThread(model, actor, time);
    if (step === NONE) return NONE;
    helper = holds.actor[step];
    request = ownRequest(model, helper, time);
  }
  for (let hops = 0; request === NONE && hops < FARTHEST_HELPER; hops++) {
    const parent = actors.parent[helper];
    if (parent === NONE || isThread(model, helper)) return NONE;
    request = ownRequest(model, parent, actors.start[helper]);
    helper = parent;
  }
  // A task may live on in the background, but a job is done for its request whenever it runs.
  const isJob = actors.kind[actor] === ActorKind.Job;
  return request !== NONE && (isJob || requests.end[request] >= time) ? request : NONE;
}

export function routeName(model: Model, request: RequestRow): string {
  return textOf(model, model.requests.name[request]) || 'unnamed request';
}

/** An actor as the user would name it: by the route, while it works for a request. */
export function whoIs(model: Model, actor: ActorRow, time: Milliseconds): string {
  const served = model.index.requestsByActor.of(actor);
  // A thread that was started for one request goes by it even afterwards, as its task would.
  const isDedicated = served.length === 1 && model.actors.outcome[actor] !== Outcome.Open;
  const request = isDedicated ? served[0] : requestOf(model, actor, time);
  return request === NONE ? actorName(model, actor) : routeName(model, request);
}
