import { deviation, group, max, mean, sum } from 'd3-array';
import type { Milliseconds, Model } from '../../model/model';
import { addBlame, BlameSums } from '../causes/blame-sums';
import { Cause } from '../causes/cause';
import { lineOf, partsOf, type Schedule, type Series } from '../periodic/series';
import { reportCause, type ReportedCause } from '../report';
import { ascending, percentile } from '../statistics';
import { describeBlame, functionName } from '../wording';
import type { Identity } from './matching';

export interface Distribution {
  readonly count: number;
  readonly mean: Milliseconds;
  readonly deviation: Milliseconds;
  /** At most 101 values at even ranks, from the least to the greatest. */
  readonly quantiles: readonly Milliseconds[];
}

/** The series that run on one line with one period. */
export interface SeriesDigest extends Identity {
  /** Their positions in `Analysis.series`, the latest first. */
  readonly rows: readonly number[];
  readonly schedule: Schedule;
  readonly periodMs: Milliseconds;
  readonly jitterMs: Distribution;
  /** The time per round outside the planned sleep. */
  readonly roundMs: Distribution;
  /** What the system's timer, not the program, added to the mean tick and to the worst. */
  readonly timerMs: { readonly mean: Milliseconds; readonly max: Milliseconds };
  /** These three are of the latest series; the curve is drift by time since its first tick. */
  readonly ticks: number;
  readonly driftMs: Milliseconds;
  readonly driftCurve: readonly (readonly [sinceMs: Milliseconds, driftMs: Milliseconds])[];
  readonly causes: readonly ReportedCause[];
  readonly mainCause?: string;
}

const MOST_QUANTILES = 101;
const MOST_CURVE_POINTS = 200;

/** At most `most` positions spread evenly over `length`, with the first and the last. */
function spread(length: number, most: number): number[] {
  const count = Math.min(length, most);
  return Array.from({ length: count }, (_, at) =>
    Math.round((at * (length - 1)) / (count - 1 || 1)),
  );
}

function distributionOf(alike: readonly Series[], column: 'jitter' | 'round'): Distribution {
  const sorted = ascending(
    alike.flatMap(({ ticks }) => [
      ...ticks[column].filter((_, tick) => ticks.measured[tick] === 1),
    ]),
  );
  return {
    count: sorted.length,
    mean: mean(sorted) ?? 0,
    deviation: deviation(sorted) ?? 0,
    quantiles: spread(sorted.length, MOST_QUANTILES).map((at) => sorted[at]),
  };
}

export function quantileOf({ quantiles }: Distribution, share: number): Milliseconds {
  return percentile(quantiles, share);
}

function worstTimerMs(series: Series): Milliseconds {
  return partsOf(series, series.worstTick).find(({ cause }) => cause === Cause.Timer)?.ms ?? 0;
}

function digestAlike(model: Model, all: readonly Series[], rows: readonly number[]): SeriesDigest {
  const alike = rows.map((row) => all[row]);
  const [{ name, site, stack, schedule, periodMs, ticks, driftMs }] = alike;
  const sums = new BlameSums(model);
  for (const { causes } of alike)
    for (const blame of causes) addBlame(sums, blame, blame.ms / alike.length);
  const causes = sums.largestFirst();
  const jitterMs = distributionOf(alike, 'jitter');
  const timerMs = sum(causes, ({ cause, ms }) => (cause === Cause.Timer ? ms : 0)) * alike.length;
  return {
    name,
    site,
    function: functionName(model, stack),
    rows,
    schedule,
    periodMs,
    jitterMs,
    roundMs: distributionOf(alike, 'round'),
    timerMs: { mean: timerMs / (jitterMs.count || 1), max: max(alike, worstTimerMs) ?? 0 },
    ticks: ticks.length,
    driftMs,
    driftCurve: spread(ticks.length, MOST_CURVE_POINTS).map((tick) => [
      ticks.time[tick] - ticks.time[0],
      ticks.drift[tick],
    ]),
    causes: causes.slice(0, 8).map((blame) => reportCause(model, blame)),
    mainCause: alike[0].causes[0] && describeBlame(model, alike[0].causes[0]),
  };
}

export function digestSeries(model: Model, all: readonly Series[]): SeriesDigest[] {
  const byLine = group(all.keys(), (row) => lineOf(all[row]));
  return [...byLine.values()].map((rows) => digestAlike(model, all, rows));
}
