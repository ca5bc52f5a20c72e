/** What a comparison needs of a trace, as plain data that can leave the worker that holds it. */
import { deviation, group, max, mean, sum } from 'd3-array';
import type { Milliseconds, Model } from '../../model/model';
import { textOf } from '../../model/names';
import { State } from '../../model/schema';
import { NONE } from '../../model/table';
import type { Analysis } from '../analyse';
import { longestBlock } from '../budgets/longest-block';
import { addBlame, BlameSums } from '../causes/blame-sums';
import { Cause } from '../causes/cause';
import type { Schedule, Series } from '../periodic/series';
import { isHeld, isInternal, siteFrame } from '../queries';
import { type Report, reportCause, type ReportedCause, reportFinding } from '../report';
import { ascending, percentile } from '../statistics';
import { describeBlame } from '../wording';
import { type Identity, plainName } from './matching';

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
  /** The part of the mean jitter that the system's timer, not the program, accounts for. */
  readonly timerMs: Milliseconds;
  /** These three are of the latest series; the curve is drift by time since its first tick. */
  readonly ticks: number;
  readonly driftMs: Milliseconds;
  readonly driftCurve: readonly (readonly [sinceMs: Milliseconds, driftMs: Milliseconds])[];
  readonly causes: readonly ReportedCause[];
  readonly mainCause?: string;
}

export interface LockDigest extends Identity {
  readonly kind: string;
  readonly contended: number;
  readonly waitMs: Milliseconds;
  readonly longestWaitMs: Milliseconds;
}

/** Tasks or threads that do the same thing. */
export interface TaskDigest extends Identity {
  readonly kind: 'thread' | 'task';
  readonly count: number;
  readonly runningMs: Milliseconds;
  readonly readyMs: Milliseconds;
  readonly blockedMs: Milliseconds;
}

/** A figure is `null` where the trace did not observe it. */
export interface Digest {
  readonly title: string;
  readonly durationMs: Milliseconds;
  readonly complete: boolean;
  readonly droppedEvents: number;
  readonly threads: number;
  readonly cpuMs: Milliseconds | null;
  readonly gilWaitMs: Milliseconds | null;
  readonly lockWaitMs: Milliseconds | null;
  readonly longestBlockMs: Milliseconds | null;
  readonly periodic: readonly SeriesDigest[];
  readonly locks: readonly LockDigest[];
  readonly tasks: readonly TaskDigest[];
  readonly findings: Report['findings'];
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

function functionOf(model: Model, stack: number): string | undefined {
  return stack === NONE ? undefined : textOf(model, model.frames.name[siteFrame(model, stack)]);
}

function digestSeries(model: Model, all: readonly Series[], rows: readonly number[]): SeriesDigest {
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
    function: functionOf(model, stack),
    rows,
    schedule,
    periodMs,
    jitterMs,
    roundMs: distributionOf(alike, 'round'),
    timerMs: timerMs / (jitterMs.count || 1),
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

function digestTasks(model: Model, { threads, tasks }: Analysis): TaskDigest[] {
  const { spans, actors, index } = model;
  const ofThreads = group(
    threads.filter(({ actor }) => !isInternal(model, actor)),
    ({ name }) => plainName(name),
  );
  const fromThreads = [...ofThreads.values()].map((alike): TaskDigest => {
    const msByState = new Float64Array(State.Io + 1);
    for (const { actor } of alike) {
      for (const span of index.spansByActor.of(actor))
        msByState[spans.state[span]] += spans.end[span] - spans.start[span];
    }
    return {
      name: alike[0].name,
      kind: 'thread',
      count: alike.length,
      runningMs: msByState[State.Running],
      readyMs: msByState[State.Ready],
      blockedMs: msByState[State.Blocked],
    };
  });
  const fromTasks = tasks
    .filter(({ actors: [first] }) => !isInternal(model, first))
    .map(({ name, site, actors: rows, runningMs, readyMs, blockedMs }): TaskDigest => {
      const identity = { name, site, function: functionOf(model, actors.stack[rows[0]]) };
      return { ...identity, kind: 'task', count: rows.length, runningMs, readyMs, blockedMs };
    });
  const cost = ({ runningMs, readyMs }: TaskDigest): number => runningMs + readyMs;
  return [...fromThreads, ...fromTasks].sort((a, b) => cost(b) - cost(a));
}

export function digest(model: Model, analysis: Analysis): Digest {
  const { series, threads } = analysis;
  const { title, durationMs, complete, droppedEvents } = model.info;
  const total = (field: 'cpuMs' | 'gilWaitMs' | 'lockWaitMs'): Milliseconds | null =>
    max(threads, (thread) => thread[field]) === undefined
      ? null
      : sum(threads, (thread) => thread[field]);
  const locks = analysis.locks
    .filter(({ resources }) => isHeld(model, resources[0]))
    .map(({ name, site, kind, contended, waitMs, longestWait, resources }) => ({
      name,
      site,
      function: functionOf(model, model.resources.stack[resources[0]]),
      kind,
      contended,
      waitMs,
      longestWaitMs: longestWait ? longestWait.end - longestWait.start : 0,
    }));
  const byLine = group(
    series.keys(),
    (row) => `${series[row].site ?? series[row].name} ${series[row].periodMs}`,
  );
  return {
    title,
    durationMs,
    complete,
    droppedEvents,
    threads: threads.length,
    cpuMs: total('cpuMs'),
    gilWaitMs: total('gilWaitMs'),
    lockWaitMs: total('lockWaitMs') === null ? null : sum(locks, ({ waitMs }) => waitMs),
    longestBlockMs:
      analysis.loops.length === 0 ? null : (longestBlock(model, analysis).counted?.ms ?? 0),
    periodic: [...byLine.values()].map((rows) => digestSeries(model, series, rows)),
    locks,
    tasks: digestTasks(model, analysis),
    findings: analysis.findings.map(reportFinding),
  };
}
