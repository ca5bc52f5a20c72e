/** Gathers the sleeps that may belong to one loop. */
import { ActorKind, Outcome, WaitReason } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import type { ActorRow, WaitRow } from '../../model/rows';
import { WaitKind } from '../../model/schema';
import { NONE } from '../../model/table';
import { isHeld, isInternal, isThread, isUserStack, siteFrame, stepOfThread } from '../queries';

export interface Sleeper {
  /** The thread or task that gives the series its name. */
  readonly owner: ActorRow;
  /** Rows of the waits, in time order. */
  readonly sleeps: readonly WaitRow[];
  /** Whether each round is an actor of its own, started by the one before. */
  readonly isChain: boolean;
}

/** A timer may re-arm itself through a few callbacks or awaits. */
const FARTHEST_ANCESTOR = 6;
const MOST_SLEEPS_PER_LINK = 3;

/** A sleep, or a wait whose time-out serves as one. Polls for work or for a lock do not. */
function isSleep(model: Model, wait: WaitRow): boolean {
  const { waits } = model;
  if (!(waits.timeout[wait] >= 0) || waits.kind[wait] === WaitKind.Io) return false;
  if (isInternal(model, waits.actor[wait]) && !isUserStack(model, waits.stack[wait])) return false;
  if (waits.kind[wait] === WaitKind.Sleep) return true;
  return waits.reason[wait] === WaitReason.Turn && !isHeld(model, waits.resource[wait]);
}

/** Whether a sleep lasted as long as was asked, rather than being cut short. */
export function ranOut({ waits }: Model, wait: WaitRow): boolean {
  const expected = waits.kind[wait] === WaitKind.Sleep ? Outcome.Done : Outcome.TimedOut;
  return waits.outcome[wait] === expected;
}

/** A time-out that was not reached is no part of a period. */
export function askedDelay(model: Model, wait: WaitRow): Milliseconds {
  const { kind, timeout } = model.waits;
  return kind[wait] === WaitKind.Sleep || ranOut(model, wait) ? timeout[wait] : 0;
}

function sleepsOf(model: Model, actor: ActorRow): WaitRow[] {
  const sleeps = [];
  for (const wait of model.index.waitsByActor.of(actor))
    if (isSleep(model, wait)) sleeps.push(wait);
  return sleeps;
}

/** A thread's sleeps inside a step are those of that step: two jobs are not two rounds. */
function* bySteps(model: Model, thread: ActorRow): Iterable<Sleeper> {
  const sleepers = new Map<number, { owner: ActorRow; sleeps: WaitRow[]; isChain: false }>();
  for (const sleep of sleepsOf(model, thread)) {
    const step = stepOfThread(model, thread, model.waits.start[sleep]);
    const owner = step === NONE ? thread : model.holds.actor[step];
    if (!sleepers.has(step)) sleepers.set(step, { owner, sleeps: [], isChain: false });
    sleepers.get(step)?.sleeps.push(sleep);
  }
  for (const sleeper of sleepers.values()) if (sleeper.sleeps.length > 1) yield sleeper;
}

interface SleepCounts {
  readonly count: Uint32Array;
  readonly last: Int32Array;
}

/** The actor of which `actor` is the next round, or `NONE`. */
function predecessorOf(model: Model, actor: ActorRow, { count, last }: SleepCounts): ActorRow {
  const { actors, waits } = model;
  const site = (of: number): number => siteFrame(model, waits.stack[last[of]]);
  let above = actors.parent[actor];
  for (let hops = 0; above !== NONE && hops < FARTHEST_ANCESTOR; hops++) {
    const alike =
      count[above] > 0 &&
      count[above] <= MOST_SLEEPS_PER_LINK &&
      actors.kind[above] === actors.kind[actor] &&
      (isThread(model, actor)
        ? site(above) === site(actor)
        : actors.name[above] === actors.name[actor]);
    if (alike) {
      const before = last[above];
      return ranOut(model, before) && waits.woken[before] <= actors.start[actor] ? above : NONE;
    }
    above = actors.parent[above];
  }
  return NONE;
}

/** In a trace with pauses a single sleep counts too, since it may be a piece of a loop. */
export function* findSleepers(model: Model): Iterable<Sleeper> {
  const { actors, waits } = model;
  const counts = { count: new Uint32Array(actors.length), last: new Int32Array(actors.length) };
  const { count, last } = counts;
  for (let wait = 0; wait < waits.length; wait++) {
    const actor = waits.actor[wait];
    if (actors.kind[actor] === ActorKind.Interval || !isSleep(model, wait)) continue;
    if (count[actor]++ === 0 || waits.start[wait] >= waits.start[last[actor]]) last[actor] = wait;
  }

  const next = new Int32Array(actors.length).fill(NONE);
  const isLink = new Uint8Array(actors.length);
  for (let actor = 0; actor < actors.length; actor++) {
    if (count[actor] === 0 || count[actor] > MOST_SLEEPS_PER_LINK) continue;
    const before = predecessorOf(model, actor, counts);
    if (before === NONE || before >= actor) continue;
    // Of two timers armed by one round, the one that was not cancelled carries the chain on.
    if (next[before] !== NONE && ranOut(model, last[next[before]])) continue;
    next[before] = actor;
    isLink[actor] = 1;
  }

  for (let owner = 0; owner < actors.length; owner++) {
    if (count[owner] === 0 || isLink[owner]) continue;
    if (next[owner] !== NONE) {
      const sleeps = [];
      for (let link = owner; link !== NONE; link = next[link])
        sleeps.push(...sleepsOf(model, link));
      yield { owner, sleeps, isChain: true };
    } else if (isThread(model, owner)) {
      yield* bySteps(model, owner);
    } else if (count[owner] > 1 || model.pauses.length > 0) {
      yield { owner, sleeps: sleepsOf(model, owner), isChain: false };
    }
  }
}
