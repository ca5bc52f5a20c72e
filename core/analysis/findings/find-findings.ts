import { greatest } from 'd3-array';
import type { Model } from '../../model/model';
import { actorName, resourceName, siteOf } from '../../model/names';
import { NONE } from '../../model/table';
import { formatCount, formatDuration } from '../../text/units';
import { totalMs } from '../causes/blame-sums';
import type { Series } from '../periodic/series';
import type { Route } from '../requests/routes';
import { DRIFT } from '../thresholds';
import { busyMachine } from './busy-machine';
import { busyServers } from './busy-server';
import { deadThreads } from './dead-threads';
import { deadlocks } from './deadlock';
import { drifts } from './drift';
import { fannedOutCalls } from './fanned-out-calls';
import type { Context, Draft, Finding } from './finding';
import { fullPipes } from './full-pipe';
import { gcPauses } from './gc-pauses';
import { gilBoundThreads } from './gil-bound';
import { gilConvoys } from './gil-convoy';
import { heldGils } from './gil-held';
import { hangs } from './hangs';
import { keptAlive } from './kept-alive';
import { lockOrders } from './lock-order';
import { lockTrouble } from './lock-trouble';
import { blockedLoops } from './loop-blocked';
import { hoggedLoops } from './loop-hogged';
import { saturatedLoops } from './loop-saturated';
import { noticedMistakes } from './notices';
import { poolTrouble } from './pool-trouble';
import { reconnects } from './reconnects';
import { serialAwaits } from './serial-awaits';
import { slowCalls } from './slow-calls';
import { stalledRounds } from './stalled-round';
import { stuckWaits } from './stuck';
import { unwokenLoops } from './unwoken-loop';

type Detector = (model: Model, context: Context) => Draft[];

/** Each sees what those before it found. Where two explain each other, the earlier one stays. */
const DETECTORS: readonly Detector[] = [
  deadlocks,
  stuckWaits,
  lockOrders,
  deadThreads,
  gcPauses,
  gilConvoys,
  gilBoundThreads,
  fannedOutCalls,
  saturatedLoops,
  blockedLoops,
  hoggedLoops,
  heldGils,
  unwokenLoops,
  lockTrouble,
  poolTrouble,
  busyServers,
  fullPipes,
  hangs,
  keptAlive,
  serialAwaits,
  slowCalls,
  stalledRounds,
  reconnects,
  drifts,
  noticedMistakes,
  busyMachine,
];

function withoutSymptoms(drafts: readonly Draft[]): Draft[] {
  const kept = new Set(drafts);
  for (const draft of drafts.toReversed()) {
    const { dueTo } = draft;
    // A note may stand in for another note, but never hides a finding.
    const isItsCause = (other: Draft): boolean =>
      other !== draft && kept.has(other) && (!other.isHarmless || draft.isHarmless === true);
    if (dueTo && drafts.some((other) => isItsCause(other) && other.explains?.(dueTo))) {
      kept.delete(draft);
    }
  }
  return [...kept];
}

/** One line may block a loop both by long steps and by runs of short ones. The costlier tells it. */
function isOutdone(model: Model, draft: Draft, all: readonly Draft[]): boolean {
  const site = siteOf(model, draft.stack);
  const isTwin = (other: Draft): boolean =>
    other.kind === draft.kind &&
    other.isHarmless === draft.isHarmless &&
    siteOf(model, other.stack) === site;
  if (draft.kind !== 'loop-blocked' || site === undefined) return false;
  return all.some((other) => isTwin(other) && other.costMs > draft.costMs);
}

/** The drift that a finding caused is told with it, and not as a finding of its own. */
function withEffect(model: Model, draft: Draft, all: readonly Series[]): Draft {
  const { explains } = draft;
  if (!explains) return draft;
  const effects = all
    .filter(({ inLibrary, actor }) => !inLibrary && actor !== draft.actors[0])
    .map((series) => ({ series, ms: totalMs(series.causes.filter(explains)) }));
  const worst = greatest(effects, ({ ms }) => ms);
  if (!worst || worst.ms < DRIFT.notableMs) return draft;
  const { name, ticks, actor } = worst.series;
  const effect = `It put ${name} ${formatDuration(worst.ms)} behind in ${formatCount(ticks.length, 'tick')}.`;
  return { ...draft, summary: `${draft.summary} ${effect}`, actors: [...draft.actors, actor] };
}

function finish(model: Model, draft: Draft): Finding {
  const { kind, summary, advice, stack, startMs, endMs, costMs, subject } = draft;
  const known = (rows: readonly number[]): number[] =>
    [...new Set(rows)].filter((row) => row !== NONE);
  const [actors, resources] = [known(draft.actors), known(draft.resources)];
  const involved = new Set([
    ...(subject ? [subject] : []),
    ...actors.map((actor) => actorName(model, actor)),
    ...resources.map((resource) => resourceName(model, resource)),
  ]);
  const site = siteOf(model, stack);
  return {
    kind,
    summary,
    advice,
    involved: [...involved],
    site,
    stack,
    startMs,
    endMs,
    costMs,
    actors,
    resources,
  };
}

const isDeadlock = ({ kind }: Finding): number => Number(kind === 'deadlock');

/**
 * The worst first: deadlocks, which would have gone on costing, and then by cost. It pauses after
 * each detector.
 */
export function* findFindings(
  model: Model,
  series: readonly Series[],
  routes: readonly Route[],
): Generator<void, { findings: Finding[]; notes: Finding[] }> {
  let earlier: Draft[] = [];
  for (const detect of DETECTORS) {
    earlier = earlier.concat(detect(model, { earlier, series, routes }));
    yield;
  }
  const roots = withoutSymptoms(earlier).filter((draft, _, all) => !isOutdone(model, draft, all));
  const ranked = (drafts: readonly Draft[]): Finding[] =>
    drafts
      .map((draft) => finish(model, withEffect(model, draft, series)))
      .sort((a, b) => isDeadlock(b) - isDeadlock(a) || b.costMs - a.costMs);
  return {
    findings: ranked(roots.filter(({ isHarmless }) => !isHarmless)),
    notes: ranked(roots.filter(({ isHarmless }) => isHarmless)),
  };
}
