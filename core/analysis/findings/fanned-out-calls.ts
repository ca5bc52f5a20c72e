/** A request that starts a task for each row, each with a small call of its own, as resolvers do. */
import { greatest, group, max, min } from 'd3-array';
import { PeerKind } from '../../format/vocabulary';
import type { Model } from '../../model/model';
import type { RequestRow, WaitRow } from '../../model/rows';
import { NONE } from '../../model/table';
import { formatCount, formatDuration } from '../../text/units';
import { isFollowed } from '../pauses';
import { isThread, isUserStack, siteFrame } from '../queries';
import type { Route } from '../requests/routes';
import { median } from '../statistics';
import { SLOW_REQUEST } from '../thresholds';
import { storyOfWait } from '../waits/story';
import { at } from '../wording';
import type { Context, Draft } from './finding';

const MOST_HELPERS = 20_000;

/** The calls to a peer that the tasks of a request made from the user's lines. */
function callsOfHelpers(model: Model, request: RequestRow): WaitRow[] {
  const { requests, waits, index } = model;
  const helpers = [requests.actor[request]];
  if (isThread(model, helpers[0])) return [];
  for (let next = 0; next < helpers.length && helpers.length < MOST_HELPERS; next++) {
    for (const child of index.childrenByActor.of(helpers[next])) helpers.push(child);
  }
  const isCall = (wait: WaitRow): boolean =>
    waits.peerKind[wait] === PeerKind.Network &&
    waits.start[wait] >= requests.start[request] &&
    waits.start[wait] < requests.end[request] &&
    isUserStack(model, waits.stack[wait]);
  return helpers.flatMap((helper) => Array.from(index.waitsByActor.of(helper).filter(isCall)));
}

function draftOf(model: Model, route: Route): Draft[] {
  const { requests, waits } = model;
  const msOf = (request: RequestRow): number => requests.end[request] - requests.start[request];
  const slow = route.requests
    .filter((request) => msOf(request) >= SLOW_REQUEST.manyCallsMs && isFollowed(model, request))
    .sort((a, b) => msOf(a) - msOf(b));
  if (slow.length === 0) return [];
  const example = slow[slow.length >> 1];
  const byLine = group(callsOfHelpers(model, example), (wait) =>
    siteFrame(model, waits.stack[wait]),
  );
  const calls = greatest(byLine.values(), ({ length }) => length) ?? [];
  const callers = new Set(calls.map((wait) => waits.actor[wait])).size;
  if (callers < SLOW_REQUEST.fannedOutCalls) return [];
  const from = min(calls, (wait) => waits.start[wait]) ?? 0;
  const ms = Math.min(max(calls, (wait) => waits.woken[wait]) ?? 0, requests.end[example]) - from;
  // Calls that are slow by themselves are rightly made together.
  const answered = calls.filter((wait) => waits.resource[wait] === NONE);
  const eachMs = median(
    answered.map((wait) => waits.woken[wait] - waits.start[wait] - waits.unsent[wait]),
  );
  if (ms < SLOW_REQUEST.share * msOf(example) || eachMs * SLOW_REQUEST.manyCalls > ms) return [];
  const { stack, what, actor } = storyOfWait(model, answered[0] ?? calls[0]);
  return [
    {
      kind: 'many-calls',
      summary:
        `${route.name} makes ${formatCount(callers, 'round trip')} from one line, in ${what}${at(model, stack)}. ` +
        `Each takes only ${formatDuration(eachMs)}, but they have to take turns, and so are ${formatDuration(ms)} of its ${formatDuration(msOf(example))}.` +
        (slow.length > 1
          ? ` In ${formatCount(slow.length, 'request')} it adds up to ${formatDuration(ms * slow.length)}.`
          : ''),
      advice:
        'Ask for all of it in one call: with a join, a batch, or a loader that gathers the keys first.',
      stack,
      startMs: requests.start[example],
      endMs: requests.end[example],
      costMs: ms * slow.length,
      actors: [actor, requests.actor[example]],
      resources: [],
      subject: route.name,
      explains: (blame) => siteFrame(model, blame.stack) === siteFrame(model, stack),
    },
  ];
}

export function fannedOutCalls(model: Model, { routes }: Context): Draft[] {
  return routes
    .filter(
      ({ origin, durationMs }) =>
        origin === 'request' && durationMs.max >= SLOW_REQUEST.manyCallsMs,
    )
    .flatMap((route) => draftOf(model, route));
}
