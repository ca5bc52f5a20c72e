/** Finds what comes closest to each budget, and its culprit. */
import { greatest } from 'd3-array';
import { Feature, ResourceKind } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { actorName } from '../../model/names';
import { formatCount, formatDuration } from '../../text/units';
import type { Analysed } from '../analyse';
import type { Blame } from '../causes/cause';
import { codeDuring } from '../causes/running-code';
import { partsOf, type Series } from '../periodic/series';
import { hasHolders, resourcesOfKind } from '../queries';
import { at, atSite, describeBlame, inCode, listOf } from '../wording';
import { longestBlock } from './longest-block';

/** The worst case that was seen, and why the real worst may not be among those seen. */
export interface Worst {
  readonly ms?: Milliseconds;
  readonly detail?: string;
  readonly missing?: string;
}

export function unobserved(
  { processes }: Model,
  features: number,
  what: string,
): string | undefined {
  const blind = processes.filter((process) => !(process.features & (features | Feature.Launcher)));
  if (blind.length === processes.length) return `this trace does not record ${what}`;
  return blind.length > 0
    ? `${what} were not recorded in ${listOf(blind.map(({ name }) => name))}`
    : undefined;
}

export function unobservedLocks(model: Model): string | undefined {
  return model.pauses.length > 0
    ? 'the light level followed waits for only a part of the time'
    : unobserved(model, Feature.Locks, 'waits for locks');
}

function because(model: Model, blame: Blame | undefined): string {
  if (!blame) return '';
  const taken = hasHolders(model, blame.resource);
  return `, mostly because of ${describeBlame(model, blame)}${taken ? at(model, blame.stack) : ''}`;
}

function worstSeries(
  { analysis }: Analysed,
  name: string | undefined,
  judge: (series: Series) => Required<Omit<Worst, 'missing'>>,
): Worst {
  const chosen = analysis.series.filter((series) => name === undefined || series.name === name);
  const worst = greatest(chosen.map(judge), ({ ms }) => ms);
  if (worst) return worst;
  if (analysis.series.length === 0) return { missing: 'no periodic work was found' };
  return {
    missing: `no series is called ${name}; choose from ${listOf(
      analysis.series.map((each) => each.name),
      8,
    )}`,
  };
}

export function worstJitter(trace: Analysed, name: string | undefined): Worst {
  const { model } = trace;
  return worstSeries(trace, name, (series) => {
    const { overdue, jitterMs, ticks, worstTick } = series;
    const who = `${series.name}${atSite(series.site)}`;
    if (overdue && overdue.ms > jitterMs.max) {
      return {
        ms: overdue.ms,
        detail: `${who} was still overdue at the end${because(model, overdue.causes[0])}`,
      };
    }
    const when = formatDuration(ticks.time[worstTick]);
    return {
      ms: jitterMs.max,
      detail: `${who}, ${when} into the trace${because(model, partsOf(series, worstTick)[0])}`,
    };
  });
}

export function worstDrift(trace: Analysed, name: string | undefined): Worst {
  const { model } = trace;
  return worstSeries(trace, name, ({ name: own, site, ticks, driftMs, causes, overdue }) => {
    const main =
      overdue && overdue.ms > driftMs ? overdue.causes[0] : driftMs > 0 ? causes[0] : undefined;
    return {
      ms: Math.abs(driftMs + (overdue?.ms ?? 0)),
      detail: `${own}${atSite(site)}, in ${formatCount(ticks.length, 'tick')}${because(model, main)}`,
    };
  });
}

export function worstBlock({ model, analysis }: Analysed): Worst {
  const { holds } = model;
  const missing = unobserved(
    model,
    Feature.AllSteps | Feature.LongSteps,
    'the steps of an event loop',
  );
  if (resourcesOfKind(model, ResourceKind.Loop).length === 0)
    return { missing: missing ?? 'no event loop ran' };
  const { counted, excused } = longestBlock(model, analysis);
  const told = [];
  if (counted) {
    const [actor, start, end] = [
      holds.actor[counted.step],
      holds.start[counted.step],
      holds.end[counted.step],
    ];
    const code = codeDuring(model, actor, { start, end });
    const where = code
      ? ` ${inCode(model, code, actorName(model, actor))}`
      : at(model, model.actors.stack[actor]);
    told.push(`${actorName(model, actor)}${where}, ${formatDuration(start)} into the trace`);
  }
  if (excused && excused.ms > (counted?.ms ?? 0)) {
    const name = actorName(model, holds.actor[excused.step]);
    told.push(
      `not counted: ${formatDuration(excused.ms)} of ${name}, at start-up or in a worker, which delayed nobody`,
    );
  }
  return { ms: counted?.ms ?? 0, detail: told.join('; '), missing };
}
