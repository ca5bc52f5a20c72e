/** A loop can be blocked by a run of short steps as well as by one long step. */
import { greatest, group, sum } from 'd3-array';
import { ResourceKind } from '../../format/vocabulary';
import type { Model } from '../../model/model';
import { actorName } from '../../model/names';
import type { ActorRow, ResourceRow } from '../../model/rows';
import { NONE } from '../../model/table';
import { formatDuration } from '../../text/units';
import { type Blame, Cause } from '../causes/cause';
import { holdersOf } from '../causes/holders';
import { sampledCode } from '../causes/running-code';
import { nameKey, resourcesOfKind, type Stretch } from '../queries';
import { longReadySpans } from '../ready-spans';
import { BLOCK, HOG } from '../thresholds';
import { at, inCode } from '../wording';
import { ownMs } from './descheduled';
import type { Context, Draft } from './finding';
import { caresAboutTime, isLibrarysOwn } from './harm';
import { adviceToReuse } from './loop-blocked';

interface Run extends Stretch {
  readonly victim: ActorRow;
  readonly hog: Blame;
}

function findRuns(model: Model, loop: ResourceRow): Run[] {
  const { spans } = model;
  const runs: Run[] = [];
  let reach = -Infinity;
  for (const span of longReadySpans(model, loop)) {
    const [victim, start, end] = [spans.actor[span], spans.start[span], spans.end[span]];
    if (start < reach || end - start < HOG.ms) continue;
    const [hog] = holdersOf(model, loop, start, end);
    const isOther = hog.actor !== NONE && nameKey(model, hog.actor) !== nameKey(model, victim);
    if (hog.cause !== Cause.Loop || !isOther || hog.end - hog.start >= BLOCK.witnessedMs) continue;
    if (hog.ms < Math.max(HOG.ms, HOG.share * (end - start))) continue;
    if (ownMs(model, model.resources.thread[loop], { start, end }) < HOG.ms) continue;
    runs.push({ victim, start, end, hog });
    reach = end;
  }
  return runs;
}

function draftOf(model: Model, context: Context, runs: readonly Run[]): Draft {
  const worst = greatest(runs, ({ hog }) => hog.ms) ?? runs[0];
  const { hog, victim, start, end } = worst;
  const code = sampledCode(model, model.resources.thread[hog.resource], worst);
  const stack = code?.stack ?? model.actors.stack[hog.actor];
  return {
    kind: 'loop-blocked',
    summary:
      `${actorName(model, hog.actor)} kept the event loop for ${formatDuration(hog.ms)} with one ` +
      `short step after another${code ? `, mostly ${inCode(model, code)}` : at(model, stack)}. ` +
      `That kept ${actorName(model, victim)} waiting for ${formatDuration(end - start)}.`,
    advice:
      adviceToReuse(code) ??
      'Start fewer of these at once, or let timers and I/O in between: awaiting something that is ' +
        'already done does not give the loop back.',
    stack,
    startMs: start,
    endMs: end,
    costMs: sum(runs, (run) => run.hog.ms),
    actors: [hog.actor, victim],
    resources: [hog.resource],
    explains: ({ cause, actor }) =>
      cause === Cause.Loop && nameKey(model, actor) === nameKey(model, hog.actor),
    dueTo: hog,
    isHarmless:
      code !== undefined &&
      isLibrarysOwn(model, stack) &&
      !runs.some((run) => caresAboutTime(model, context, run.victim, run.start)),
  };
}

export function hoggedLoops(model: Model, context: Context): Draft[] {
  const runs = resourcesOfKind(model, ResourceKind.Loop).flatMap((loop) => findRuns(model, loop));
  const byHog = group(runs, ({ hog }) => nameKey(model, hog.actor));
  return [...byHog.values()].map((alike) => draftOf(model, context, alike));
}
