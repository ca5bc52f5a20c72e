/** The series that the reader makes of slices and marks. */
import { pairs } from 'd3-array';
import { perModel } from '../../../core/analysis/per-model';
import {
  findRepeats,
  pickSeries,
  type Repeat,
  type TickPick,
} from '../../../core/analysis/periodic/marked-beats';
import type { Series } from '../../../core/analysis/periodic/series';
import { median } from '../../../core/analysis/statistics';
import type { Milliseconds, Model } from '../../../core/model/model';
import { actorName } from '../../../core/model/names';
import type { ActorRow, StringRow } from '../../../core/model/rows';
import { UserError } from '../../../core/user-error';
import { lazyByKey } from '../../shared/lazy';
import type { SeriesRow } from '../../shared/rows';
import type { OpenTrace } from '../open-trace';

export interface Offer extends Repeat {
  /** The name of its thread or task. */
  readonly where: string;
  /** Its usual interval, if it keeps to one. */
  readonly paceMs?: Milliseconds;
}

const MOST_OFFERED = 50;
/** Something keeps a pace if this share of its first intervals lies within a tenth of their median. */
const STEADY_SHARE = 0.6;
const [FEWEST_TIMES, MOST_TIMES] = [5, 200];

/** What each of the reader's series was made from. */
export const picks = new WeakMap<Series, TickPick>();

/** The first few times of each name among the slices or the marks of an actor. */
function firstTimes(
  model: Model,
  table: TickPick['table'],
  actor: ActorRow,
): Map<StringRow, Milliseconds[]> {
  const { slices, marks, index } = model;
  const [byActor, time] =
    table === 'slices' ? [index.slicesByActor, slices.start] : [index.marksByActor, marks.time];
  const { name } = model[table];
  const byName = new Map<StringRow, Milliseconds[]>();
  for (const row of byActor.of(actor)) {
    const times = byName.get(name[row]);
    if (!times) byName.set(name[row], [time[row]]);
    else if (times.length < MOST_TIMES) times.push(time[row]);
  }
  return byName;
}

function paceOf(times: readonly Milliseconds[]): Milliseconds | undefined {
  if (times.length < FEWEST_TIMES) return undefined;
  const intervals = pairs(times, (before, after) => after - before);
  const usual = median(intervals);
  const steady = intervals.filter((ms) => Math.abs(ms - usual) < usual / 10);
  return steady.length >= STEADY_SHARE * intervals.length ? usual : undefined;
}

/** Those that keep a pace come first: the most frequent slice of a trace is seldom its heartbeat. */
const offersOf = perModel((model): Offer[] => {
  const timesOf = lazyByKey((table: TickPick['table']) =>
    lazyByKey((actor: ActorRow) => firstTimes(model, table, actor)),
  );
  return findRepeats(model)
    .map((repeat) => {
      const { table, row, actor } = repeat;
      const paceMs = paceOf(timesOf(table)(actor).get(model[table].name[row]) ?? []);
      return { ...repeat, where: actorName(model, actor), paceMs };
    })
    .sort((a, b) => Number(!a.paceMs) - Number(!b.paceMs));
});

export function offeredRepeats(
  { model }: OpenTrace,
  filter: string,
): { total: number; repeats: Offer[] } {
  const wanted = filter.trim().toLowerCase();
  const all = offersOf(model).filter(({ name }) => name.toLowerCase().includes(wanted));
  return { total: all.length, repeats: all.slice(0, MOST_OFFERED) };
}

/** Picking the same ticks again replaces their series, which is how its period is changed. */
export function addSeries(
  trace: OpenTrace,
  pick: TickPick,
): { row: SeriesRow } | { problem: string } {
  let added: Series;
  try {
    added = pickSeries(trace.model, pick);
  } catch (error) {
    if (error instanceof UserError) return { problem: error.message };
    throw error;
  }
  picks.set(added, pick);
  const series = [...trace.analysis.series];
  const same = series.findIndex(
    (other) =>
      picks.get(other)?.table === pick.table &&
      other.name === added.name &&
      other.ticks.actor[0] === added.ticks.actor[0],
  );
  const row = same < 0 ? series.length : same;
  series[row] = added;
  trace.analysis = { ...trace.analysis, series };
  return { row };
}

export function removeSeries(trace: OpenTrace, row: SeriesRow): void {
  trace.analysis = { ...trace.analysis, series: trace.analysis.series.toSpliced(row, 1) };
}
