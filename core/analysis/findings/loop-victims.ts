/** Who was ready to run while an event loop was kept from them. */
import { ActorKind } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { firstAfter } from '../../model/row-index';
import type { ActorRow, HoldRow, RequestRow, SpanRow } from '../../model/rows';
import { WaitKind } from '../../model/schema';
import { NONE } from '../../model/table';
import { wakerOf } from '../causes/wakers';
import { isUserStack, nameKey } from '../queries';
import { NOTICED_DELAY_MS } from '../thresholds';

export interface Victim {
  readonly actor: ActorRow;
  readonly ms: Milliseconds;
}

/** What a step starts or wakes follows from it, and its own kind only queues for the same work. */
function isBystander(model: Model, span: SpanRow, step: HoldRow): boolean {
  const { spans, holds, actors, waits } = model;
  const [actor, blocker, wait] = [spans.actor[span], holds.actor[step], spans.wait[span]];
  if (actor === blocker) return false;
  const isRequest = actors.kind[actor] === ActorKind.Request;
  if (!isRequest && nameKey(model, actor) === nameKey(model, blocker) && wait === NONE)
    return false;
  const onTimer = wait !== NONE && waits.kind[wait] === WaitKind.Sleep;
  if (actors.start[actor] >= holds.start[step] && actors.parent[actor] === blocker) {
    return onTimer && waits.timeout[wait] > 1 && isUserStack(model, waits.stack[wait]);
  }
  return onTimer || spans.start[span] < holds.start[step] || wakerOf(model, span) !== blocker;
}

/** For each of `steps`, which are in time order, the task that it delayed most. */
export function findVictims(
  model: Model,
  ready: readonly SpanRow[],
  steps: Uint32Array,
): Map<number, Victim> {
  const { spans, holds } = model;
  const victims = new Map<number, Victim>();
  for (const span of ready) {
    const [from, to] = [spans.start[span], spans.end[span]];
    for (let at = firstAfter(steps, holds.end, from); at < steps.length; at++) {
      const step = steps[at];
      if (holds.start[step] >= to) break;
      const ms = Math.min(to, holds.end[step]) - Math.max(from, holds.start[step]);
      if (ms < NOTICED_DELAY_MS || ms <= (victims.get(step)?.ms ?? 0)) continue;
      if (isBystander(model, span, step)) victims.set(step, { actor: spans.actor[span], ms });
    }
  }
  return victims;
}

/** The request that lay longest in its socket during a step, which then had no task yet. */
export function unreadRequest(
  model: Model,
  step: HoldRow,
): (Victim & { request: RequestRow }) | undefined {
  const { requests, holds, actors } = model;
  let worst: (Victim & { request: RequestRow }) | undefined;
  for (let request = 0; request < requests.length; request++) {
    const [start, actor] = [requests.start[request], requests.actor[request]];
    if (start < holds.end[step] || actors.thread[actor] !== holds.thread[step]) continue;
    const ms = holds.end[step] - Math.max(holds.start[step], start - requests.queued[request]);
    if (ms >= (worst?.ms ?? NOTICED_DELAY_MS)) worst = { actor, ms, request };
  }
  return worst;
}
