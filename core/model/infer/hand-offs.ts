/**
 * Finds pools from who wakes whom. Waits that begin in one call, and are ended one at a time by
 * others who came through that same call, are a queue, and those others held what it is for.
 */
import { group } from 'd3-array';
import { Outcome, PeerKind, ResourceKind } from '../../format/vocabulary';
import { packageOf } from '../call-names';
import type { Model } from '../model';
import { framesOf, textOf } from '../names';
import type { ActorRow, FrameRow, StackRow, WaitRow } from '../rows';
import { NONE } from '../table';
import { isUnexplained, SHORTEST_QUEUE_MS } from './channel-queues';
import type { InferredHold, InferredPool, Queued } from './inferred-pool';
import { descendsFrom, principalOf } from './lookups';

/** The functions with which every queue is built, and which therefore tell none from another. */
const PRIMITIVE =
  /^(\w*(Event|Condition|Queue|Semaphore|Lock|Future)\w*\.)?_*(wait\w*|get|acquire|result|a?enter)_*$/;
/** Waiters who are woken within this time of each other by one actor were woken together. */
const TOGETHER_MS = 0.5;
/** Now and then a holder gives back two things at once. */
const MOST_TOGETHER = 0.25;

/** The function whose queue a stack waits in; `NONE` if only primitives are on it. */
export function queueFrame(model: Model, stack: StackRow): FrameRow {
  const isOwn = (frame: FrameRow): boolean =>
    !PRIMITIVE.test(textOf(model, model.frames.name[frame]));
  return framesOf(model, stack).find(isOwn) ?? NONE;
}

/** Such as `QueuePool of sqlalchemy`, or `pool of getClient` for a queue of the user's own. */
export function poolName(model: Model, frame: FrameRow): string {
  const parts = textOf(model, model.frames.name[frame])
    .replace(/\.<locals>.*/, '')
    .split('.');
  const owner = parts.length > 1 ? parts[parts.length - 2] : `pool of ${parts[0] || 'a library'}`;
  const library = packageOf(model, frame);
  return library ? `${owner} of ${library}` : owner;
}

function handOff(model: Model, wait: WaitRow): Queued[] {
  const { waits, actors } = model;
  const named = waits.target[wait] === NONE ? waits.waker[wait] : waits.target[wait];
  if (waits.outcome[wait] !== Outcome.Done || named === NONE) return [];
  const waker = principalOf(model, named, waits.woken[wait]);
  if (waker === NONE || actors.process[waker] !== actors.process[waits.actor[wait]]) return [];
  return descendsFrom(model, waker, waits.actor[wait])
    ? []
    : [{ wait, until: waits.woken[wait], waker }];
}

/** A broadcast, such as a shared promise that is settled, ends many waits at once. */
function comeOneAtATime(handOffs: readonly Queued[]): boolean {
  const together = handOffs.filter(
    ({ waker, until }, at) =>
      at > 0 && handOffs[at - 1].waker === waker && until - handOffs[at - 1].until < TOGETHER_MS,
  );
  return together.length <= MOST_TOGETHER * handOffs.length;
}

/**
 * A waker held the pool from when it got it. If it got it without waiting, all that is known is
 * that it held it while others were in line.
 */
function holdsOf(model: Model, handOffs: readonly Queued[]): InferredHold[] | undefined {
  const { waits, actors } = model;
  const granted = new Map<ActorRow, Queued>();
  const released = new Map<ActorRow, number>();
  let wasPassedOn = false;
  const holds = handOffs.map((each) => {
    const { wait, waker, until } = each;
    const grant = granted.get(waker);
    const known = Math.max(actors.start[waker], released.get(waker) ?? 0, waits.start[wait]);
    wasPassedOn ||= grant !== undefined;
    granted.delete(waker);
    released.set(waker, until);
    granted.set(principalOf(model, waits.actor[wait], waits.start[wait]), each);
    const stack = grant ? waits.stack[grant.wait] : NONE;
    return { actor: waker, stack, start: Math.min(until, grant?.until ?? known), end: until };
  });
  return wasPassedOn ? holds : undefined;
}

function poolOf(model: Model, frame: FrameRow, all: readonly WaitRow[]): InferredPool[] {
  const { waits, actors } = model;
  const handOffs = all.flatMap((wait) => handOff(model, wait)).sort((a, b) => a.until - b.until);
  const holds = comeOneAtATime(handOffs) && holdsOf(model, handOffs);
  if (!holds) return [];
  const unserved = all
    .filter((wait) => waits.outcome[wait] !== Outcome.Done)
    .map((wait) => ({ wait, until: waits.woken[wait], waker: NONE }));
  const process = actors.process[waits.actor[all[0]]];
  const [name, queued] = [poolName(model, frame), [...handOffs, ...unserved]];
  return [{ process, name, capacity: 0, peer: NONE, peerKind: PeerKind.Unknown, queued, holds }];
}

/** `taken` are the waits that another inference has explained, and their call is its pool's. */
export function findHandOffPools(model: Model, taken: ReadonlySet<WaitRow>): InferredPool[] {
  const { waits, actors, resources, frames } = model;
  const frameOf = new Map<StackRow, FrameRow>();
  const candidates = [];
  for (let wait = 0; wait < waits.length; wait++) {
    const stack = waits.stack[wait];
    if (waits.woken[wait] - waits.start[wait] < SHORTEST_QUEUE_MS || stack === NONE) continue;
    if (!isUnexplained(model, wait)) continue;
    if (resources.kind[waits.resource[wait]] === ResourceKind.Queue) continue;
    if (!frameOf.has(stack)) frameOf.set(stack, queueFrame(model, stack));
    const frame = frameOf.get(stack) ?? NONE;
    // The user's own events and conditions are named already, and are taken for what they are.
    if (frame !== NONE && !(frames.isUser[frame] && waits.resource[wait] !== NONE))
      candidates.push(wait);
  }
  const frameAt = (wait: WaitRow): FrameRow => frameOf.get(waits.stack[wait]) ?? NONE;
  const placeOf = (wait: WaitRow): string =>
    `${actors.process[waits.actor[wait]]} ${frames.name[frameAt(wait)]} ${frames.file[frameAt(wait)]}`;
  return [...group(candidates, placeOf).values()]
    .filter((all) => !all.some((wait) => taken.has(wait)))
    .flatMap((all) => poolOf(model, frameAt(all[0]), all));
}
