/** What a pool was full of while others waited for it. */
import { greatest, group, sum } from 'd3-array';
import { ActorKind, Outcome } from '../../format/vocabulary';
import { descendsFrom } from '../../model/infer/lookups';
import type { Milliseconds, Model } from '../../model/model';
import { siteOf } from '../../model/names';
import type { ActorRow, HoldRow, ResourceRow, StackRow } from '../../model/rows';
import { HoldFlag } from '../../model/schema';
import { NONE } from '../../model/table';
import { holdsAt, INSTANT_MS, spanAt } from '../causes/blockers';
import type { Contention } from '../contention';
import { isThread, lengthOf } from '../queries';
import { requestOf, whoIs } from '../requests/owners';
import { POOL } from '../thresholds';
import { bestStack } from '../user-path';
import { neverCalledBack } from './silent-jobs';
import { type Spending, spendingOf } from './spending';

const MOST_WAITS_STUDIED = 32;
const MOST_HOLDS_STUDIED = 8;

/** One hold that was in the way of one wait. */
export interface Occupant {
  readonly hold: HoldRow;
  readonly name: string;
  readonly wait: Contention;
  readonly spending?: Spending;
  /** Where it spent its time, or else where it took the pool. */
  readonly stack: StackRow;
  /** Its share of the wait. */
  readonly ms: Milliseconds;
}

export interface Filling {
  /** Those of the one name and line that had most of the pool, the worst first. */
  readonly culprits: readonly Occupant[];
  readonly share: number;
}

function evenly<Item>(items: readonly Item[], most: number): Item[] {
  const stride = Math.ceil(items.length / most);
  return items.filter((_, at) => at % stride === 0);
}

function occupantsOf(model: Model, wait: Contention): Occupant[] {
  const { holds, actors } = model;
  const under = holdsAt(model, wait.resource, (wait.start + wait.end) / 2);
  const studied = evenly(under, MOST_HOLDS_STUDIED);
  return studied.map((hold) => {
    const actor = holds.actor[hold];
    const start = Math.max(wait.start, holds.start[hold]);
    const spending = spendingOf(model, actor, { start, end: Math.min(wait.end, holds.end[hold]) });
    const stack = bestStack(model, [
      spending?.stack ?? NONE,
      holds.stack[hold],
      actors.stack[actor],
    ]);
    const name = whoIs(model, actor, start);
    return { hold, name, wait, spending, stack, ms: lengthOf(wait) / studied.length };
  });
}

/** Nothing, where the pool had no holders during most of `waits`: then it was only starting up. */
export function studyFilling(model: Model, waits: readonly Contention[]): Filling | undefined {
  const studied = evenly(
    waits.toSorted((a, b) => lengthOf(b) - lengthOf(a)),
    MOST_WAITS_STUDIED,
  );
  const occupants = studied.flatMap((wait) => occupantsOf(model, wait));
  const msOf = (some: readonly Occupant[]): Milliseconds => sum(some, ({ ms }) => ms);
  if (msOf(occupants) < sum(studied, lengthOf) / 2) return undefined;
  const byLine = group(occupants, ({ stack, name }) => siteOf(model, stack) ?? name);
  const culprits = greatest(byLine.values(), msOf) ?? [];
  return { culprits, share: msOf(culprits) / msOf(occupants) };
}

/** When the task or the request that began a hold was done; infinity if it was not. */
function finishedAt(model: Model, hold: HoldRow): Milliseconds {
  const { holds, actors, requests } = model;
  const actor = holds.actor[hold];
  const request = requestOf(model, actor, holds.start[hold]);
  if (request !== NONE && requests.outcome[request] !== Outcome.Open) {
    const outlivesRequest =
      actors.outcome[actor] === Outcome.Open && actors.thread[actor] !== actor;
    return outlivesRequest ? Infinity : requests.end[request];
  }
  return actors.outcome[actor] === Outcome.Open ? Infinity : actors.end[actor];
}

/**
 * The holds that were never given back, though their holders had finished well before `time`, or
 * had come back to the same line for more and more.
 */
export function leakedHolds(model: Model, pool: ResourceRow, time: Milliseconds): HoldRow[] {
  const { flags, actor, stack } = model.holds;
  const isGone = (hold: HoldRow): boolean =>
    (flags[hold] & HoldFlag.Open) !== 0 &&
    (finishedAt(model, hold) < time - POOL.longWaitMs || neverCalledBack(model, hold));
  const gone = Array.from(model.index.holdsByResource.of(pool).filter(isGone));
  if (gone.length > 0) return gone;
  const ofThreads = holdsAt(model, pool, time - INSTANT_MS).filter((hold) =>
    isThread(model, actor[hold]),
  );
  const alike = group(ofThreads, (hold) => `${actor[hold]} ${siteOf(model, stack[hold])}`);
  const isHoard = (own: HoldRow[]): boolean =>
    own.length >= POOL.hoarded &&
    model.spans.resource[spanAt(model, actor[own[0]], time - INSTANT_MS)] === pool;
  return [...alike.values()].filter(isHoard).flat();
}

/**
 * The hold of one who also waited in vain, if most of the pool was in the hands of such. The
 * waiting task may be one that the holder started, as a transaction's callback is.
 */
export function heldByWaiter(
  model: Model,
  unserved: readonly Contention[],
  all: readonly Contention[],
): [Contention, HoldRow] | undefined {
  const { holds, actors } = model;
  const isOne = (holder: ActorRow, { actor, start }: Contention): boolean => {
    const request = requestOf(model, actor, start);
    if (request !== NONE) return request === requestOf(model, holder, start);
    return actors.kind[holder] !== ActorKind.Thread
      ? descendsFrom(model, actor, holder)
      : actor === holder;
  };
  for (const wait of unserved.slice(0, MOST_WAITS_STUDIED)) {
    const middle = (wait.start + wait.end) / 2;
    const under = holdsAt(model, wait.resource, middle);
    const own = under.find((hold) => isOne(holds.actor[hold], wait));
    if (own === undefined) continue;
    const waiting = all.filter(({ start, end }) => start <= middle && middle < end);
    const stuck = under.filter((hold) => waiting.some((each) => isOne(holds.actor[hold], each)));
    // One request's parallel calls can fill a pool too, but then that request has several holds.
    const holders = new Set(stuck.map((hold) => requestOf(model, holds.actor[hold], middle)));
    const isSpread = holders.has(NONE) || holders.size === stuck.length;
    if (stuck.length > under.length / 2 && isSpread) return [wait, own];
  }
  return undefined;
}
