/** A route that one line makes slow: with one slow call, or with many small ones. */
import { greatest, group, sum } from 'd3-array';
import { PeerKind } from '../../format/vocabulary';
import { isListening } from '../../model/call-names';
import type { Milliseconds, Model } from '../../model/model';
import { siteOf } from '../../model/names';
import { NONE } from '../../model/table';
import { formatCount, formatDuration } from '../../text/units';
import type { Blame } from '../causes/cause';
import { isThread, lengthOf, siteFrame, stepOfThread, threadOf } from '../queries';
import { requestOf } from '../requests/owners';
import { SLOW_REQUEST } from '../thresholds';
import { WaitClass, type WaitStory } from '../waits/story';
import { listOf, sentences } from '../wording';
import type { Context, Draft } from './finding';
import { caresAboutTime, isLineTold } from './harm';
import { adviceFor, isRow, tellManyCalls, tellSlowCall } from './slow-call-words';
import { type SlowLine, slowLine } from './slow-lines';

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

/** A request that keeps its loop during a call, be it another thread's, blocks that loop. */
function whileKeepingLoop(model: Model, { example, blame, calls }: SlowLine): Blame | undefined {
  const call = greatest(calls, lengthOf);
  if (!call) return undefined;
  const [actor, middle] = [model.requests.actor[example], (call.start + call.end) / 2];
  const step = stepOfThread(model, threadOf(model, actor, middle), middle);
  const isOwn = step !== NONE && requestOf(model, model.holds.actor[step], middle) === example;
  return isOwn
    ? { ...blame, actor: model.holds.actor[step], start: call.start, end: call.end }
    : undefined;
}

function draftOf(model: Model, context: Context, lines: readonly SlowLine[]): Draft {
  const { requests, waits } = model;
  const costOf = ({ ms, slow }: SlowLine): Milliseconds => ms * slow.length;
  const worst = greatest(lines, costOf) ?? lines[0];
  const { blame, story, calls, example, isMany } = worst;
  const others = lines.filter((line) => line !== worst).map(({ route }) => route.name);
  const count = sum(lines, ({ slow }) => slow.length);
  const isPaced = story.class === WaitClass.Sleep && calls.length >= SLOW_REQUEST.pacingSleeps;
  const isClients = story.wait !== NONE && waits.peerKind[story.wait] === PeerKind.Client;
  return {
    kind: isMany ? 'many-calls' : 'slow-call',
    summary: sentences(
      isMany ? tellManyCalls(model, worst) : tellSlowCall(model, worst),
      others.length > 0 && `The same line slows ${listOf(others)}.`,
      count > 1 &&
        `In ${formatCount(count, 'request')} it adds up to ${formatDuration(sum(lines, costOf))}.`,
    ),
    advice: adviceFor(model, worst),
    stack: blame.stack,
    startMs: requests.start[example],
    endMs: requests.end[example],
    costMs: sum(lines, costOf),
    actors: [(greatest(calls, lengthOf) ?? story).actor, requests.actor[example]],
    resources: [],
    subject: worst.route.name,
    dueTo: isRow(story, calls) && !isMany ? blame : whileKeepingLoop(model, worst),
    isHarmless:
      lines.every(({ isLone }) => isLone) ||
      isPaced ||
      isClients ||
      awaitsNews(model, context, story),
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
