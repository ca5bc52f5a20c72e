/** Finds threads and tasks that wait for each other. */
import { Outcome, ResourceKind } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import type { ActorRow, HoldRow, SpanRow } from '../../model/rows';
import { State, WaitKind } from '../../model/schema';
import { NONE } from '../../model/table';
import { holdsAt, spanAt } from '../causes/blockers';
import { allThreads, isHeld, isKind, isMutex, isThread, threadOf } from '../queries';

/** `actor` cannot go on before `blocker` does. Without a `span`, a task needs its own thread. */
export interface Link {
  readonly actor: ActorRow;
  readonly blocker: ActorRow;
  readonly span: SpanRow;
  /** The blocker's hold, or `NONE`. */
  readonly hold: HoldRow;
}

const LONGEST_CYCLE = 1000;

/** A lock that its holder waits for with a time-out, or with success, is one that others release. */
function isSignal(model: Model, span: SpanRow): boolean {
  const { spans, waits } = model;
  const [actor, resource] = [spans.actor[span], spans.resource[span]];
  if (isKind(model, resource, ResourceKind.Pool)) return false;
  if (waits.timeout[spans.wait[span]] >= 0) return true;
  return model.index.waitsByResource.of(resource).some((wait) => {
    if (waits.actor[wait] !== actor || waits.outcome[wait] !== Outcome.Done) return false;
    const [hold] = holdsAt(model, resource, waits.start[wait]);
    return hold !== undefined && model.holds.actor[hold] === actor;
  });
}

/** Those of whom any one could end the wait in a span. None means that time or the outside may. */
function waysOut(model: Model, span: SpanRow, time: Milliseconds): Link[] {
  const { spans, waits, holds, actors } = model;
  const [actor, resource, wait] = [spans.actor[span], spans.resource[span], spans.wait[span]];
  const queued = spans.state[span] === State.Ready && isKind(model, resource, ResourceKind.Pool);
  if (spans.state[span] !== State.Blocked && !queued) return [];
  if (wait !== NONE && waits.woken[wait] <= time) return [];
  if (isHeld(model, resource)) {
    const held = holdsAt(model, resource, time);
    const capacity = model.resources.capacity[resource];
    // A semaphore that began empty is a signal, and a pool of unknown size may have holders unseen.
    const isOpenEnded = capacity === 0 && !isMutex(model, resource);
    if (isOpenEnded || held.length < capacity) return [];
    return held
      .map((hold) => ({ actor, blocker: holds.actor[hold], span, hold }))
      .filter(({ blocker }) => blocker !== actor || !isSignal(model, span));
  }
  if (wait === NONE) return [];
  if (waits.target[wait] !== NONE)
    return [{ actor, blocker: waits.target[wait], span, hold: NONE }];
  if (!isThread(model, actor) || waits.kind[wait] === WaitKind.Join) return [];
  if (waits.timeout[wait] >= 0) return [];
  // Any other thread might send the signal.
  return allThreads(model)
    .filter((other) => other !== actor && actors.process[other] === actors.process[actor])
    .filter((other) => actors.start[other] <= time && time < actors.end[other])
    .map((blocker) => ({ actor, blocker, span, hold: NONE }));
}

/** A task cannot go on without its thread. One that has yet to run needs that of its loop. */
function neededThread(model: Model, span: SpanRow, time: Milliseconds): ActorRow {
  const resource = model.spans.resource[span];
  if (isKind(model, resource, ResourceKind.Loop)) return model.resources.thread[resource];
  return threadOf(model, model.spans.actor[span], time);
}

/** Waiting for a signal is how idle threads spend their lives: only a lock makes it a deadlock. */
function isCertain(model: Model, cycle: readonly Link[]): boolean {
  const { spans, waits } = model;
  const forSignal = ({ span, hold }: Link): boolean =>
    span !== NONE && hold === NONE && waits.target[spans.wait[span]] === NONE;
  const forLock = ({ span }: Link): boolean =>
    span !== NONE && isMutex(model, spans.resource[span]);
  return !cycle.some(forSignal) || cycle.some(forLock);
}

/** The cycle that holds `actor` up at `time`, which it may only be queued behind. */
export function findCycle(model: Model, actor: ActorRow, time: Milliseconds): Link[] | undefined {
  const path: Link[] = [];
  const known = new Map<number, Link[] | undefined>();

  function through(link: Link): Link[] | undefined {
    path.push(link);
    const closes = path.findIndex((each) => each.actor === link.blocker);
    const cycle = closes >= 0 ? path.slice(closes) : from(link.blocker);
    path.pop();
    return cycle;
  }

  function throughAll(links: readonly Link[]): Link[] | undefined {
    let best: Link[] | undefined;
    for (const link of links) {
      const cycle = through(link);
      if (!cycle) return undefined;
      if (!best || !isCertain(model, best)) best = cycle;
    }
    return best;
  }

  function from(waiter: ActorRow): Link[] | undefined {
    if (known.has(waiter) || path.length > LONGEST_CYCLE) return known.get(waiter);
    const span = spanAt(model, waiter, time);
    if (span === NONE) return undefined;
    let cycle = throughAll(waysOut(model, span, time));
    const thread = neededThread(model, span, time);
    if (!cycle && thread !== waiter && thread !== NONE) {
      cycle = through({ actor: waiter, blocker: thread, span: NONE, hold: NONE });
    }
    known.set(waiter, cycle);
    return cycle;
  }

  const cycle = from(actor);
  return cycle && isCertain(model, cycle) ? cycle : undefined;
}
