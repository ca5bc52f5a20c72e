import type {
  Changes,
  Comparison,
  LockComparison,
  SeriesComparison,
  Side,
  TaskComparison,
} from './comparison';
import type { Digest, LockDigest, TaskDigest } from './digest';
import { match, type Pair } from './matching';
import {
  compareFigures,
  compareMeans,
  compareSpreads,
  isChange,
  type Margin,
  MARGINS,
  type Measure,
  noChange,
} from './noise';
import { compareRoutes } from './routes';
import { quantileOf, type SeriesDigest } from './series-digest';
import { tellChanges } from './story';

function nameOf({ before, after }: Pair<{ readonly name: string }>): string {
  return (after ?? before)?.name ?? '';
}

/** The names of those who starve, or are starved, on both sides: by how much is a matter of chance. */
type ByChance = ReadonlySet<string>;

function compareSeries(pair: Pair<SeriesDigest>, byChance: ByChance): SeriesComparison {
  const { before, after } = pair;
  const name = nameOf(pair);
  const figures = (of: (series: SeriesDigest) => number, machineMs = 0): Measure =>
    compareFigures(before && of(before), after && of(after), {
      ...MARGINS.extreme,
      amount: MARGINS.extreme.amount + machineMs,
    });
  const worst = (series: SeriesDigest): number => quantileOf(series.jitterMs, 1);
  if (!before || !after) {
    return {
      name,
      ...pair,
      meanJitterMs: figures((each) => each.jitterMs.mean),
      maxJitterMs: figures(worst),
      roundMs: figures((each) => each.roundMs.mean),
      roundSpreadMs: figures((each) => each.roundMs.deviation),
    };
  }
  const machineMs = Math.abs(before.timerMs.mean - after.timerMs.mean);
  const isWild = byChance.has(name);
  const unlessWild = (measure: Measure): Measure => (isWild ? noChange(measure) : measure);
  return {
    name,
    ...pair,
    meanJitterMs: compareMeans(before.jitterMs, after.jitterMs, machineMs, isWild),
    maxJitterMs: unlessWild(figures(worst, Math.max(before.timerMs.max, after.timerMs.max))),
    roundMs: compareMeans(before.roundMs, after.roundMs, machineMs, isWild),
    roundSpreadMs: unlessWild(compareSpreads(before.roundMs, after.roundMs, machineMs)),
  };
}

function compareLocks(pair: Pair<LockDigest>, byChance: ByChance): LockComparison {
  const name = nameOf(pair);
  const of = (field: 'waitMs' | 'longestWaitMs', margin: Margin): Measure => {
    const measure = compareFigures(pair.before?.[field], pair.after?.[field], margin);
    return byChance.has(name) ? noChange(measure) : measure;
  };
  return {
    name,
    ...pair,
    waitMs: of('waitMs', MARGINS.total),
    longestWaitMs: of('longestWaitMs', MARGINS.extreme),
  };
}

function compareTasks(pair: Pair<TaskDigest>, byChance: ByChance): TaskComparison {
  const name = nameOf(pair);
  const of = (field: 'runningMs' | 'readyMs' | 'blockedMs'): Measure =>
    compareFigures(pair.before?.[field], pair.after?.[field], MARGINS.total);
  const blockedMs = byChance.has(name) ? noChange(of('blockedMs')) : of('blockedMs');
  return { name, ...pair, runningMs: of('runningMs'), readyMs: of('readyMs'), blockedMs };
}

function compareTotals(
  before: Digest,
  after: Digest,
  locks: readonly LockComparison[],
): Changes['totals'] {
  const cpuMs = compareFigures(before.cpuMs, after.cpuMs, MARGINS.cpu);
  // A program that spins until a deadline gets less CPU on a busy machine, and runs just as long.
  const bothSpin = [before, after].every(({ runningMs, durationMs }) => runningMs > durationMs / 2);
  const ranAlike = !isChange(
    compareFigures(before.runningMs, after.runningMs, { factor: 1.1, amount: 0 }),
  );
  const lockWaitMs = compareFigures(before.lockWaitMs, after.lockWaitMs, MARGINS.total);
  const someLockDiffers = locks.some(({ waitMs }) => waitMs.change !== 'same');
  return {
    cpuMs: bothSpin && ranAlike ? noChange(cpuMs) : cpuMs,
    gilWaitMs: compareFigures(before.gilWaitMs, after.gilWaitMs, MARGINS.total),
    lockWaitMs: someLockDiffers ? lockWaitMs : noChange(lockWaitMs),
    longestBlockMs: compareFigures(before.longestBlockMs, after.longestBlockMs, MARGINS.extreme),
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

const sameKind = (a: { kind: string }, b: { kind: string }): number => Number(a.kind === b.kind);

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
  const findings = compareFindings(before, after);
  const byChance = new Set(
    findings.kept.flatMap(({ kind, involved }) => (kind === 'lock-starvation' ? involved : [])),
  );
  const locks = match(before.locks, after.locks, sameKind).map((pair) =>
    compareLocks(pair, byChance),
  );
  const changes: Changes = {
    before: sideOf(before),
    after: sideOf(after),
    totals: compareTotals(before, after, locks),
    requests: compareRoutes(before.requests, after.requests),
    periodic: match(before.periodic, after.periodic, samePeriod).map((pair) =>
      compareSeries(pair, byChance),
    ),
    locks,
    tasks: match(before.tasks, after.tasks, sameKind).map((pair) => compareTasks(pair, byChance)),
    findings,
  };
  return {
    schema: 1,
    summary: tellChanges(changes),
    warnings: warningsFor(before, after),
    ...changes,
  };
}
