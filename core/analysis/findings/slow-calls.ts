/** The line whose calls to the outside make a route slow: one slow call, or many small ones. */
import { greatest, group, min, sum } from 'd3-array';
import { PeerKind } from '../../format/vocabulary';
import { callName } from '../../model/call-names';
import type { Milliseconds, Model } from '../../model/model';
import { siteOf } from '../../model/names';
import type { RequestRow } from '../../model/rows';
import { NONE } from '../../model/table';
import { formatCount, formatDuration } from '../../text/units';
import { totalMs } from '../causes/blame-sums';
import { type Blame, Cause } from '../causes/cause';
import { splitRequest } from '../causes/critical-path';
import { isFollowed } from '../pauses';
import { isThread, isUserStack, lengthOf, siteFrame } from '../queries';
import { requestOf } from '../requests/owners';
import { meanCauses, storyBehind } from '../requests/request-causes';
import { isFinished, type Route } from '../requests/routes';
import { SERIAL_AWAITS, SLOW_REQUEST } from '../thresholds';
import { bestStack } from '../user-path';
import { chainAt } from '../waits/chain-at';
import { isListening } from '../waits/idle';
import { storyOf, WaitClass, type WaitStory } from '../waits/story';
import { at, listOf, percent, sentences } from '../wording';
import type { Context, Draft } from './finding';
import { caresAboutTime, isLineTold } from './harm';

/** The next part of one answer cannot be asked for sooner, or together with the rest. */
const READS_A_STREAM =
  /(^|\.)_*(read\w*|recv\w*|iter\w*|a?next|pipeline|finished|write|drain)_*$|^\w+\.(text|json|arrayBuffer)$/;

/** On either side of the median request. */
const CANDIDATES = 3;

export const SLOW_PEER_ADVICE =
  'The time goes to the other end, not to this program. Make that call faster or cache its answer, and give it a time-out.';

interface SlowLine {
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

function slowLine(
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
  const story = (behind.class === WaitClass.Io && ownWait(model, example, behind)) || behind;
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
  if (ms < SLOW_REQUEST.share * meanMs || isMany !== wantsMany || isLone) return undefined;
  return { route, slow, example, blame, story, calls: isMany ? trips : calls, ms, isMany };
}

const isSubstantial = (call: WaitStory): boolean => lengthOf(call) >= SERIAL_AWAITS.shortestCallMs;

function isRow({ call, class: waitClass }: WaitStory, calls: readonly WaitStory[]): boolean {
  return (
    waitClass === WaitClass.Io &&
    !READS_A_STREAM.test(call) &&
    calls.filter(isSubstantial).length >= SERIAL_AWAITS.fewestCalls
  );
}

function tellSlowCall(model: Model, { route, slow, story, blame, calls }: SlowLine): string {
  const { start, end } = model.requests;
  const meanMs = sum(slow, (request) => end[request] - start[request]) / slow.length;
  const isTail = slow.length <= route.count / 2;
  const which =
    slow.length === route.count
      ? route.name
      : `${slow.length} of ${formatCount(route.count, 'request')} to ${route.name}`;
  const inside = isUserStack(model, story.stack)
    ? ''
    : ` inside ${callName(model, blame.stack) || 'a library'}`;
  const doing =
    story.class === WaitClass.Sleep && story.resource === NONE ? `a sleep${inside}` : story.what;
  return (
    `${which} took ${formatDuration(meanMs)}${slow.length > 1 ? ' on average' : ''}${isTail ? `, against ${formatDuration(route.typicalMs)} for a typical one` : ''}. ` +
    `${percent(blame.ms / meanMs)} of that was ${doing}${at(model, blame.stack)}${isRow(story, calls) ? `, called ${calls.filter(isSubstantial).length} times in a row` : ''}.`
  );
}

function tellManyCalls(model: Model, { route, example, story, calls, blame }: SlowLine): string {
  const { start, end } = model.requests;
  const spanMs = calls[calls.length - 1].end - calls[0].start;
  return (
    `${route.name} makes ${formatCount(calls.length, 'round trip')} one after another, in ${story.what}${at(model, blame.stack)}. ` +
    `With the work around it each takes only ${formatDuration(spanMs / calls.length)}, but together they are ${formatDuration(spanMs)} of its ${formatDuration(end[example] - start[example])}.`
  );
}

/** Whether each call from a line had a connection or a worker of its own, though earlier ones were done. */
function reusesNothing({ waits }: Model, { wait, stack }: WaitStory): boolean {
  if (wait === NONE || waits.channel[wait] === 0 || waits.peerKind[wait] === PeerKind.Child)
    return false;
  const own = Array.from(waits.stack.keys()).filter(
    (row) => waits.stack[row] === stack && waits.peer[row] === waits.peer[wait],
  );
  const callers = new Map(own.map((row) => [waits.actor[row], waits.channel[row]]));
  const hasSpare = waits.woken[own[0]] < waits.start[own[own.length - 1]];
  return (
    hasSpare &&
    callers.size >= SLOW_REQUEST.unsharedCalls &&
    new Set(callers.values()).size === callers.size
  );
}

function adviceFor(model: Model, { story, calls, isMany }: SlowLine): string {
  if (isMany)
    return 'Ask for all of it in one call, with a join, eager loading or a batch. Failing that, make the calls together.';
  if (isRow(story, calls))
    return "If none needs another's result, start them all first and then await them together.";
  if (story.class === WaitClass.Sleep) {
    return isUserStack(model, story.stack)
      ? 'Shorten the pause, or answer first and do the waiting outside the request.'
      : 'The library pauses there, most likely before it tries again. Shorten its back-off, or remove what makes it fail.';
  }
  if (!reusesNothing(model, story)) return SLOW_PEER_ADVICE;
  return model.waits.peerKind[story.wait] === PeerKind.Worker
    ? 'Each call had a new worker, and so waited for it to start. Make the pool once, and keep it.'
    : `${SLOW_PEER_ADVICE} Each call also opened a new connection, which a kept client or a pool would spare.`;
}

/** A long poll waits for news, and whoever brings that may well sleep in between. */
function awaitsNews(model: Model, context: Context, story: WaitStory): boolean {
  const { actor, start, resource } = story;
  if (story.class === WaitClass.Signal) return true;
  if (story.class === WaitClass.Result) return story.call === '' || isListening(story.call);
  if (story.class !== WaitClass.Sleep) return false;
  if (resource !== NONE) return true;
  const isOthers = requestOf(model, actor, start) === NONE;
  return isOthers && (!isThread(model, actor) || caresAboutTime(model, context, actor, start));
}

function draftOf(model: Model, context: Context, lines: readonly SlowLine[]): Draft {
  const { requests, waits } = model;
  const costOf = ({ ms, slow }: SlowLine): Milliseconds => ms * slow.length;
  const worst = greatest(lines, costOf) ?? lines[0];
  const { blame, story, calls, example, isMany } = worst;
  const others = lines.filter((line) => line !== worst).map(({ route }) => route.name);
  const isPaced = story.class === WaitClass.Sleep && calls.length >= SLOW_REQUEST.pacingSleeps;
  const isClients = story.wait !== NONE && waits.peerKind[story.wait] === PeerKind.Client;
  return {
    kind: isMany ? 'many-calls' : 'slow-call',
    summary: sentences(
      isMany ? tellManyCalls(model, worst) : tellSlowCall(model, worst),
      others.length > 0 && `The same line slows ${listOf(others)}.`,
    ),
    advice: adviceFor(model, worst),
    stack: blame.stack,
    startMs: requests.start[example],
    endMs: requests.end[example],
    costMs: sum(lines, costOf),
    actors: [(greatest(calls, lengthOf) ?? story).actor, requests.actor[example]],
    resources: [],
    subject: worst.route.name,
    dueTo: isRow(story, calls) && !isMany ? blame : undefined,
    isHarmless: isPaced || isClients || awaitsNews(model, context, story),
    explains: ({ cause, stack }) =>
      cause === blame.cause && siteFrame(model, stack) === siteFrame(model, blame.stack),
  };
}

export function slowCalls(model: Model, context: Context): Draft[] {
  const lines = context.routes
    .filter(
      ({ origin, durationMs }) =>
        origin === 'request' && durationMs.max >= SLOW_REQUEST.manyCallsMs,
    )
    .flatMap(
      (route) =>
        slowLine(model, route, SLOW_REQUEST.manyCallsMs, true) ??
        slowLine(model, route, SLOW_REQUEST.ms, false) ??
        [],
    )
    .filter(({ blame }) => !isLineTold(model, context, blame.stack));
  const byLine = group(lines, ({ blame }) => siteOf(model, blame.stack));
  return Array.from(byLine.values(), (alike) => draftOf(model, context, alike));
}
