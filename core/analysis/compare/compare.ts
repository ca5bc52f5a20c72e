/** The comparison as `weft compare --json` prints it. Its fields are a contract. */
import {
  type Digest,
  type LockDigest,
  quantileOf,
  type SeriesDigest,
  type TaskDigest,
} from './digest';
import { match, type Pair } from './matching';
import { compareFigures, compareMeans, compareSpreads, MARGINS, type Measure } from './noise';
import { tellChanges } from './story';

export interface SeriesComparison extends Pair<SeriesDigest> {
  readonly name: string;
  /** The mean jitter is the drift per tick, so runs of different lengths can be compared by it. */
  readonly meanJitterMs: Measure;
  readonly maxJitterMs: Measure;
  readonly roundMs: Measure;
  /** The standard deviation of the round time. */
  readonly roundSpreadMs: Measure;
}

export interface LockComparison extends Pair<LockDigest> {
  readonly name: string;
  readonly waitMs: Measure;
  readonly longestWaitMs: Measure;
}

export interface TaskComparison extends Pair<TaskDigest> {
  readonly name: string;
  readonly runningMs: Measure;
  readonly readyMs: Measure;
  readonly blockedMs: Measure;
}

type Side = Pick<Digest, 'title' | 'durationMs' | 'complete' | 'droppedEvents' | 'threads'>;

export interface Changes {
  readonly before: Side;
  readonly after: Side;
  readonly totals: Record<'cpuMs' | 'gilWaitMs' | 'lockWaitMs' | 'longestBlockMs', Measure>;
  readonly periodic: readonly SeriesComparison[];
  readonly locks: readonly LockComparison[];
  readonly tasks: readonly TaskComparison[];
  /** Those that stayed are given as they are now. */
  readonly findings: Record<'gone' | 'new' | 'kept', Digest['findings']>;
}

export interface Comparison extends Changes {
  readonly schema: 1;
  /** What changed beyond noise, in sentences; empty if nothing did. */
  readonly summary: readonly string[];
  /** What makes the two recordings hard to compare. */
  readonly warnings: readonly string[];
}

function nameOf({ before, after }: Pair<{ readonly name: string }>): string {
  return (after ?? before)?.name ?? '';
}

function compareSeries(pair: Pair<SeriesDigest>): SeriesComparison {
  const { before, after } = pair;
  const figures = (of: (series: SeriesDigest) => number): Measure =>
    compareFigures(before && of(before), after && of(after), MARGINS.extreme);
  const machineMs = before && after ? Math.abs(before.timerMs - after.timerMs) : 0;
  const both = before && after;
  return {
    name: nameOf(pair),
    ...pair,
    meanJitterMs: both
      ? compareMeans(before.jitterMs, after.jitterMs, machineMs)
      : figures((each) => each.jitterMs.mean),
    maxJitterMs: figures((each) => quantileOf(each.jitterMs, 1)),
    roundMs: both
      ? compareMeans(before.roundMs, after.roundMs, machineMs)
      : figures((each) => each.roundMs.mean),
    roundSpreadMs: both
      ? compareSpreads(before.roundMs, after.roundMs)
      : figures((each) => each.roundMs.deviation),
  };
}

function compareLocks(pair: Pair<LockDigest>): LockComparison {
  const { before, after } = pair;
  return {
    name: nameOf(pair),
    ...pair,
    waitMs: compareFigures(before?.waitMs, after?.waitMs, MARGINS.total),
    longestWaitMs: compareFigures(before?.longestWaitMs, after?.longestWaitMs, MARGINS.extreme),
  };
}

function compareTasks(pair: Pair<TaskDigest>): TaskComparison {
  const of = (field: 'runningMs' | 'readyMs' | 'blockedMs'): Measure =>
    compareFigures(pair.before?.[field], pair.after?.[field], MARGINS.total);
  return {
    name: nameOf(pair),
    ...pair,
    runningMs: of('runningMs'),
    readyMs: of('readyMs'),
    blockedMs: of('blockedMs'),
  };
}

function compareFindings(before: Digest, after: Digest): Changes['findings'] {
  const identify = ({ findings }: Digest) =>
    findings.map((finding) => ({ finding, name: finding.involved[0] ?? '', site: finding.site }));
  const pairs = match(identify(before), identify(after), ({ finding: a }, { finding: b }) => {
    const shared = a.involved.filter((name) => b.involved.includes(name)).length;
    return a.kind === b.kind ? 1 + shared : -Infinity;
  });
  return {
    gone: pairs.flatMap((pair) => (pair.before && !pair.after ? pair.before.finding : [])),
    new: pairs.flatMap((pair) => (pair.after && !pair.before ? pair.after.finding : [])),
    kept: pairs.flatMap((pair) => (pair.after && pair.before ? pair.after.finding : [])),
  };
}

function warningsFor(before: Digest, after: Digest): string[] {
  const warnings = Object.entries({ first: before, second: after }).flatMap(([which, side]) => [
    ...(side.complete ? [] : [`The ${which} recording was cut short.`]),
    ...(side.droppedEvents > 0
      ? [`The ${which} recording dropped events, so its totals are too low.`]
      : []),
  ]);
  if (compareFigures(before.durationMs, after.durationMs, MARGINS.cpu).change !== 'same') {
    warnings.push('The recordings differ in length, which alone changes their totals.');
  }
  return warnings;
}

export function compare(before: Digest, after: Digest): Comparison {
  const sideOf = ({ title, durationMs, complete, droppedEvents, threads }: Digest): Side => ({
    title,
    durationMs,
    complete,
    droppedEvents,
    threads,
  });
  const areAlone = before.periodic.length === 1 && after.periodic.length === 1;
  const samePeriod = (a: SeriesDigest, b: SeriesDigest): number =>
    Math.abs(a.periodMs - b.periodMs) <= a.periodMs / 50 ? (areAlone ? 4 : 2) : 0;
  const changes: Changes = {
    before: sideOf(before),
    after: sideOf(after),
    totals: {
      cpuMs: compareFigures(before.cpuMs, after.cpuMs, MARGINS.cpu),
      gilWaitMs: compareFigures(before.gilWaitMs, after.gilWaitMs, MARGINS.total),
      lockWaitMs: compareFigures(before.lockWaitMs, after.lockWaitMs, MARGINS.total),
      longestBlockMs: compareFigures(before.longestBlockMs, after.longestBlockMs, MARGINS.extreme),
    },
    periodic: match(before.periodic, after.periodic, samePeriod).map(compareSeries),
    locks: match(before.locks, after.locks, (a, b) => Number(a.kind === b.kind)).map(compareLocks),
    tasks: match(before.tasks, after.tasks).map(compareTasks),
    findings: compareFindings(before, after),
  };
  return {
    schema: 1,
    summary: tellChanges(changes),
    warnings: warningsFor(before, after),
    ...changes,
  };
}
