/** What the panel of a series shows. */
import { bisectRight, maxIndex, minIndex, pairs } from 'd3-array';
import type { TickPick } from '../../../core/analysis/periodic/marked-beats';
import { partsOf, type Series } from '../../../core/analysis/periodic/series';
import { ascending, percentile } from '../../../core/analysis/statistics';
import { describeBlame } from '../../../core/analysis/wording';
import type { Milliseconds } from '../../../core/model/model';
import { NONE } from '../../../core/model/table';
import type { OpenTrace } from '../open-trace';
import { binEdges, type DurationAxis, durationAxis } from '../../shared/duration-scale';
import type { SeriesRow, TickRow } from '../../shared/rows';
import { picks } from './picks';
import { causeShares, type Share } from './places';

export type SeriesHeading = Pick<Series, 'name' | 'periodMs' | 'driftMs'>;

export interface Bin {
  readonly from: Milliseconds;
  readonly to: Milliseconds;
  count: number;
  /** The tick with the most jitter in it, or `NONE`. */
  tick: TickRow;
}

export interface DriftPoint {
  readonly tick: TickRow;
  readonly time: Milliseconds;
  readonly drift: Milliseconds;
}

export interface WorstTick {
  readonly tick: TickRow;
  readonly time: Milliseconds;
  readonly jitter: Milliseconds;
  readonly mainCause: string;
  readonly shares: readonly Share[];
}

export interface SeriesReport
  extends SeriesHeading, Pick<Series, 'site' | 'schedule' | 'periodInferred'> {
  readonly row: SeriesRow;

  /** What the reader picked, if the series is one of theirs. */
  readonly pick?: TickPick;
  readonly tickCount: number;
  readonly overdueMs?: Milliseconds;
  readonly figures: readonly (readonly [name: string, ms: Milliseconds])[];
  readonly axis: DurationAxis;
  readonly bins: readonly Bin[];
  readonly curve: readonly DriftPoint[];
  readonly causes: readonly Share[];
  readonly worst: readonly WorstTick[];
}

const CURVE_STEPS = 200;
const WORST_COUNT = 20;

function binsOf({ ticks }: Series, axis: DurationAxis): Bin[] {
  const edges = binEdges(axis);
  const bins = pairs(edges, (from, to): Bin => ({ from, to, count: 0, tick: NONE }));
  for (let tick = 0; tick < ticks.length; tick++) {
    if (!ticks.measured[tick]) continue;
    const bin = bins[bisectRight(edges, ticks.jitter[tick], 1, bins.length) - 1];
    if (bin.count++ === 0 || ticks.jitter[tick] > ticks.jitter[bin.tick]) bin.tick = tick;
  }
  return bins;
}

/** Keeps the lowest and the highest of each step, so that no spike is smoothed away. */
function curveOf({ ticks }: Series): DriftPoint[] {
  const step = Math.ceil(ticks.length / CURVE_STEPS);
  const kept = new Set([0, ticks.length - 1]);
  for (let first = 0; first < ticks.length; first += step) {
    const drifts = ticks.drift.subarray(first, first + step);
    kept.add(first + minIndex(drifts)).add(first + maxIndex(drifts));
  }
  return [...kept]
    .sort((a, b) => a - b)
    .map((tick) => ({ tick, time: ticks.time[tick], drift: ticks.drift[tick] }));
}

function worstOf(trace: OpenTrace, series: Series, least: Milliseconds): WorstTick[] {
  const { jitter, measured, time, actor } = series.ticks;
  const late: TickRow[] = [];
  jitter.forEach((ms, tick) => measured[tick] && ms > 0 && ms >= least && late.push(tick));
  return late
    .sort((a, b) => jitter[b] - jitter[a])
    .slice(0, WORST_COUNT)
    .map((tick) => {
      const parts = partsOf(series, tick);
      const mainCause = parts.length > 0 ? describeBlame(trace.model, parts[0]) : '';
      const shares = causeShares(trace, parts, actor[tick]);
      return { tick, time: time[tick], jitter: jitter[tick], mainCause, shares };
    });
}

export function seriesReport(trace: OpenTrace, row: SeriesRow): SeriesReport | undefined {
  const series = trace.analysis.series.at(row);
  if (!series) return undefined;
  const { name, periodMs, driftMs, schedule, periodInferred, ticks, jitterMs } = series;
  const sorted = ascending(ticks.jitter.filter((_, tick) => ticks.measured[tick]));
  const axis = durationAxis(sorted);

  return {
    ...{ row, name, periodMs, driftMs, schedule, periodInferred, axis },
    site: series.site,
    pick: picks.get(series),
    tickCount: ticks.length,
    overdueMs: series.overdue?.ms,
    figures: [
      ['mean', jitterMs.mean],
      ['p50', jitterMs.p50],
      ['p90', percentile(sorted, 0.9)],
      ['p99', jitterMs.p99],
      ['max', jitterMs.max],
    ],
    bins: binsOf(series, axis),
    curve: curveOf(series),
    causes: causeShares(trace, series.causes, series.actor),
    worst: worstOf(trace, series, sorted.at(-WORST_COUNT) ?? 0),
  };
}

export function seriesHeadings({ analysis }: OpenTrace): SeriesHeading[] {
  return analysis.series.map(({ name, periodMs, driftMs }) => ({ name, periodMs, driftMs }));
}
