/** Finds the line whose calls to the outside make a route slow. */
import { greatest, min, sum } from 'd3-array';
import { PeerKind } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import type { RequestRow } from '../../model/rows';
import { NONE } from '../../model/table';
import { totalMs } from '../causes/blame-sums';
import { type Blame, Cause } from '../causes/cause';
import { splitRequest } from '../causes/critical-path';
import { isFollowed } from '../pauses';
import { isThread, isUserStack, siteFrame } from '../queries';
import { requestOf } from '../requests/owners';
import { meanCauses, storyBehind } from '../requests/request-causes';
import { isFinished, type Route } from '../requests/routes';
import { SLOW_REQUEST } from '../thresholds';
import { bestStack } from '../user-path';
import { chainAt } from '../waits/chain-at';
import { isSignalCall } from '../waits/idle';
import { storyOf, WaitClass, type WaitStory } from '../waits/story';

/** The next part of one answer cannot be asked for sooner, or together with the rest. */
export const READS_A_STREAM =
  /(^|\.)_*(read\w*|recv\w*|iter\w*|a?next|pipeline|finished|write|drain)_*$|^\w+\.(text|json|arrayBuffer)$/;

/** On either side of the median request. */
const CANDIDATES = 3;

export interface SlowLine {
  readonly route: Route;
  /** The slow requests, the quickest first, and the one among them that is told as the example. */
  readonly slow: Uint32Array;
  readonly example: RequestRow;
  /** The line's share of the mean slow request. */
  readonly blame: Blame;
  readonly story: WaitStory;
  /** The example's waits on that line. */
  readonly calls: readonly WaitStory[];
  /** The time that the line takes in a mean slow request. */
  readonly ms: Milliseconds;
  readonly isMany: boolean;
  /** Only one request was slow, and not by enough to rule out chance. */
  readonly isLone: boolean;
}

function callsOn(model: Model, request: RequestRow, { stack }: Blame): WaitStory[] {
  const site = siteFrame(model, stack);
  return [...new Set(splitRequest(model, request).segments.map(({ span }) => span))]
    .map((span) => storyOf(model, span))
    .filter((story) => story.class === WaitClass.Io || story.class === WaitClass.Sleep)
    .filter((story) => siteFrame(model, story.stack) === site);
}

/**
 * Where the path led into a background task that listens for everybody, as a job queue's does, that
 * task's calls are not the request's. The request's own wait is then the one to tell.
 */
function ownWait(model: Model, request: RequestRow, behind: WaitStory): WaitStory | undefined {
  const { actor, start, end } = model.requests;
  if (isThread(model, behind.actor) || requestOf(model, behind.actor, behind.start) !== NONE)
    return undefined;
  const middle = (start[request] + end[request]) / 2;
  return chainAt(model, actor[request], middle).findLast(
    (story) => isUserStack(model, story.stack) && requestOf(model, story.actor, middle) === request,
  );
}

/** A request that waits for a signal of the user's is not slowed by the timer of whoever gives it. */
function awaitedSignal(model: Model, request: RequestRow, sleep: WaitStory): WaitStory | undefined {
  if (isUserStack(model, sleep.stack)) return undefined;
  const { actor, start, end } = model.requests;
  const own = chainAt(model, actor[request], (start[request] + end[request]) / 2).at(0);
  return own?.class === WaitClass.Signal && isSignalCall(own.call) ? own : undefined;
}

/** Of some requests around the median, the one that shows a blame best. */
function exampleOf(model: Model, sorted: Uint32Array, { cause, stack }: Blame): RequestRow {
  const middle = sorted.length >> 1;
  const shareIn = (request: RequestRow): number => {
    const { causes } = splitRequest(model, request);
    const isIt = (each: Blame): boolean =>
      each.cause === cause && siteFrame(model, each.stack) === siteFrame(model, stack);
    return totalMs(causes.filter(isIt)) / totalMs(causes);
  };
  const near = sorted.subarray(Math.max(0, middle - CANDIDATES), middle + CANDIDATES + 1);
  return greatest(near, shareIn) ?? sorted[middle];
}

export function slowLine(
  model: Model,
  route: Route,
  bar: Milliseconds,
  wantsMany: boolean,
): SlowLine | undefined {
  const { start, end } = model.requests;
  const msOf = (request: RequestRow): Milliseconds => end[request] - start[request];
  // Until a route's first answer, its calls also open connections and load their libraries.
  const warm = min(route.requests, (request) => end[request]) ?? 0;
  const isCold = (request: RequestRow): boolean =>
    start[request] < warm && msOf(request) < SLOW_REQUEST.loneMs;
  const isNeverWarm = route.requests.every(isCold);
  const slow = route.requests
    .filter((request) => msOf(request) >= bar && (wantsMany || isFinished(model, request)))
    .sort((a, b) => msOf(a) - msOf(b));
  const telling = slow.filter((request) => isNeverWarm || !isCold(request)).length;
  const followed = slow.filter((request) => isFollowed(model, request));
  if (telling === 0 || followed.length === 0) return undefined;
  const main = meanCauses(model, slow).find(
    ({ cause, stack }) =>
      (cause === Cause.Io || cause === Cause.Timer) && isUserStack(model, stack),
  );
  const behind = main && storyBehind(model, main);
  if (!main || (behind?.class !== WaitClass.Io && behind?.class !== WaitClass.Sleep))
    return undefined;
  const example = exampleOf(model, followed, main);
  const story =
    (behind.class === WaitClass.Io ? ownWait : awaitedSignal)(model, example, behind) ?? behind;
  const blame = { ...main, stack: bestStack(model, [story.stack, main.stack]) };
  const calls = callsOn(model, example, blame);
  const trips = calls.filter(
    ({ wait }) => wait !== NONE && model.waits.peerKind[wait] === PeerKind.Network,
  );
  const isMany = trips.length >= SLOW_REQUEST.manyCalls && !READS_A_STREAM.test(story.call);
  // Between many small calls the library works as well, and that time goes with them.
  const share = isMany ? (trips[trips.length - 1].end - trips[0].start) / msOf(example) : 0;
  const meanMs = sum(slow, msOf) / slow.length;
  const ms = Math.max(blame.ms, share * meanMs);
  const isLone = telling === 1 && !isMany && ms < SLOW_REQUEST.loneMs;
  if (ms < SLOW_REQUEST.share * meanMs || isMany !== wantsMany) return undefined;
  return { route, slow, example, blame, story, calls: isMany ? trips : calls, ms, isMany, isLone };
}
