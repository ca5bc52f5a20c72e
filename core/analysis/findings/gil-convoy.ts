/** A thread that lets go of the GIL for every call, and must queue behind a busy one each time. */
import { greatest, sum } from 'd3-array';
import { ResourceKind } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { actorName, withoutDigits } from '../../model/names';
import type { ActorRow, ResourceRow, SpanRow } from '../../model/rows';
import { HoldFlag, State } from '../../model/schema';
import { NONE } from '../../model/table';
import { formatCount, formatDuration } from '../../text/units';
import { BlameSums, totalMs } from '../causes/blame-sums';
import { holdsAt } from '../causes/blockers';
import { Cause } from '../causes/cause';
import { blameHolders } from '../causes/holders';
import { sampledCode } from '../causes/running-code';
import { gilOf } from '../causes/wakers';
import { allThreads, resourcesOfKind, type Stretch } from '../queries';
import { GIL } from '../thresholds';
import { at, inCode, listOf, percent } from '../wording';
import { diedAt } from './dead-threads';
import type { Context, Draft } from './finding';
import { caresAboutTime, isLibrarysOwn } from './harm';

interface Episode extends Stretch {
  readonly thread: ActorRow;
  readonly gil: ResourceRow;
  /** Ready spans. */
  readonly returns: readonly SpanRow[];
  readonly lostMs: Milliseconds;
  readonly culprit: ActorRow;
  /** How many threads of the culprit's kind shared the blame, if it had less than half. */
  readonly alike: number;
}

/** A wait for the GIL after a call, that ended only when the holder was made to let go. */
function isSlowReturn(model: Model, before: number, span: SpanRow): boolean {
  const { spans, holds } = model;
  const ms = spans.end[span] - spans.start[span];
  if (ms < GIL.slowReturnMs || spans.state[span] !== State.Ready) return false;
  if (spans.state[before] === State.Running || spans.state[before] === State.Unknown) return false;
  const [hold] = holdsAt(model, spans.resource[span], spans.start[span] + ms / 2);
  return hold !== undefined && (holds.flags[hold] & HoldFlag.Preempted) !== 0;
}

function episodeOf(
  model: Model,
  thread: ActorRow,
  gil: ResourceRow,
  returns: SpanRow[],
): Episode[] {
  const { spans } = model;
  if (returns.length < GIL.fewestReturns) return [];
  const [start, end] = [spans.start[returns[0]], spans.end[returns[returns.length - 1]]];
  const lostMs = sum(returns, (span) => spans.end[span] - spans.start[span]);
  if (lostMs < Math.max(GIL.leastLostMs, GIL.leastShare * (end - start))) return [];
  const holders = new BlameSums(model);
  for (const span of returns) blameHolders(model, holders, gil, spans.start[span], spans.end[span]);
  const blames = holders.largestFirst().filter(({ actor }) => actor !== NONE);
  if (blames.length === 0) return [];
  const culprit = blames[0].actor;
  const kindOf = (actor: ActorRow): string => withoutDigits(actorName(model, actor));
  const isShared = blames[0].ms < totalMs(blames) / 2;
  const alike = isShared
    ? blames.filter(({ actor }) => kindOf(actor) === kindOf(culprit)).length
    : 1;
  return [{ thread, gil, returns, start, end, lostMs, culprit, alike }];
}

function findEpisodes(model: Model, gil: ResourceRow): Episode[] {
  const { spans, index } = model;
  const threads = allThreads(model).filter((thread) => gilOf(model, thread) === gil);
  return threads.flatMap((thread) => {
    const rows = index.spansByActor.of(thread);
    const runs: number[][] = [];
    const died = diedAt(model, thread);
    let reach = -Infinity;
    for (let position = 1; position < rows.length; position++) {
      const span = rows[position];
      if (spans.start[span] >= died) break;
      if (spans.resource[span] !== gil || !isSlowReturn(model, rows[position - 1], span)) continue;
      if (spans.start[span] - reach > GIL.episodeGapMs) runs.push([]);
      runs[runs.length - 1].push(span);
      reach = spans.end[span];
    }
    return runs.flatMap((returns) => episodeOf(model, thread, gil, returns));
  });
}

function draftOf(model: Model, context: Context, episodes: readonly Episode[]): Draft {
  const worst = greatest(episodes, ({ lostMs }) => lostMs) ?? episodes[0];
  const { thread, culprit, gil, returns, lostMs, start, end, alike } = worst;
  const code = sampledCode(model, culprit, worst);
  const stack = code?.stack ?? model.actors.stack[culprit];
  const name = actorName(model, culprit);
  const all = alike > 1 ? `${alike} threads like ${name}` : name;
  const others = episodes
    .filter((each) => each.thread !== thread)
    .map((each) => actorName(model, each.thread));
  return {
    kind: 'gil-convoy',
    summary:
      `${actorName(model, thread)} had to win the GIL back from ${all} after ` +
      `${formatCount(returns.length, 'call')} that let go of it, at ` +
      `${formatDuration(lostMs / returns.length)} each: ${percent(lostMs / (end - start))} of its time. ` +
      `Meanwhile ${name} was computing${code ? ` ${inCode(model, code, name)}` : at(model, stack)}.` +
      (others.length > 0 ? ` The same held up ${listOf(others)}.` : ''),
    advice:
      `Move the work of ${all} to another process. Short of that, make fewer and larger calls, or ` +
      'shorten the turns with sys.setswitchinterval().',
    stack,
    startMs: start,
    endMs: end,
    costMs: sum(episodes, (each) => each.lostMs),
    actors: [culprit, thread],
    resources: [gil],
    isHarmless:
      isLibrarysOwn(model, stack) &&
      !episodes.some((each) => caresAboutTime(model, context, each.thread, each.start)),
    explains: ({ cause, resource }) => cause === Cause.Gil && resource === gil,
  };
}

export function gilConvoys(model: Model, context: Context): Draft[] {
  return resourcesOfKind(model, ResourceKind.Gil)
    .map((gil) => findEpisodes(model, gil))
    .filter((episodes) => episodes.length > 0)
    .map((episodes) => draftOf(model, context, episodes));
}
