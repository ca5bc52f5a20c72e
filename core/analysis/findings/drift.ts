import { greatest, group, sum } from 'd3-array';
import { ActorKind } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { firstAfter } from '../../model/row-index';
import { NONE } from '../../model/table';
import { formatCount, formatDuration } from '../../text/units';
import { totalMs } from '../causes/blame-sums';
import { type Blame, Cause } from '../causes/cause';
import type { Series } from '../periodic/series';
import { isHeld, isUserStack } from '../queries';
import { at, describeBlame, percent } from '../wording';
import type { Draft } from './finding';

/** Drift matters if it is this much and this share of the time, or much more and a smaller share. */
const THRESHOLDS = [
  { ms: 100, share: 0.08 },
  { ms: 1000, share: 0.01 },
];
/** A shorter sleep paces a loop rather than schedules it. */
const SHORTEST_PERIOD_MS = 10;
/** So does one that is this much shorter than the loop's own work. */
const MOST_WORK_PER_SLEEP = 2;

interface Drifter {
  readonly series: Series;
  readonly rounds: number;
  readonly causes: readonly Blame[];
  readonly ms: Milliseconds;
}

/** A sleep under a lock or in a slot stands for work, and nobody expects it on the dot. */
function sleepsWhileHolding(model: Model, { ticks }: Series): boolean {
  const { holds } = model;
  const rows = model.index.holdsByActor.of(ticks.actor[0]);
  const [tick, next] = ticks.time;
  const last = firstAfter(rows, holds.start, tick);
  return rows
    .subarray(Math.max(0, last - 4), last)
    .some(
      (hold) =>
        isHeld(model, holds.resource[hold]) &&
        holds.thread[hold] === NONE &&
        holds.end[hold] > tick &&
        holds.end[hold] < next,
    );
}

function studySeries(model: Model, series: Series, earlier: readonly Draft[]): Drifter[] {
  const { origin, stack, periodMs, ticks, schedule, periodInferred, actor } = series;
  if (origin === 'found' && stack !== NONE && !isUserStack(model, stack)) return [];
  if (origin !== 'found' && periodInferred) return [];
  const isOwn = ({ cause }: Blame): boolean => cause === Cause.Work || cause === Cause.Io;
  // No change to the program mends a late timer, but a loop that compensates makes up for it.
  const causes = series.causes.filter(
    (blame) => blame.cause < Cause.Timer && !earlier.some(({ explains }) => explains?.(blame)),
  );
  const rounds = sum(ticks.measured);
  const ms = Math.min(totalMs(causes), series.driftMs);
  if (!THRESHOLDS.some((least) => ms >= least.ms && ms >= least.share * rounds * periodMs))
    return [];

  const keepsTime =
    origin !== 'found' ||
    schedule === 'fixed-rate' ||
    model.actors.kind[actor] === ActorKind.Interval;
  const paces =
    periodMs < SHORTEST_PERIOD_MS ||
    totalMs(causes.filter(isOwn)) > MOST_WORK_PER_SLEEP * rounds * periodMs ||
    sleepsWhileHolding(model, series);
  return keepsTime || !paces ? [{ series, rounds, causes, ms }] : [];
}

function adviceFor(model: Model, { series, causes: [main] }: Drifter): string {
  const period = formatDuration(series.periodMs);
  const isInterval = model.actors.kind[series.actor] === ActorKind.Interval;
  if (main.cause >= Cause.Io && (isInterval || series.schedule === 'fixed-rate')) {
    return `A round does not always fit into ${period}. Make it shorter, or the period longer.`;
  }
  const deadline = `keep a deadline on a monotonic clock, add ${period} to it each round`;
  return isInterval
    ? `An interval never makes up for a late tick. Use a time-out instead: ${deadline}, and wait for the time that is left.`
    : `Sleep until a deadline rather than for a fixed time: ${deadline}, and sleep for the time that is left.`;
}

function draftOf(model: Model, alike: readonly Drifter[]): Draft {
  const worst = greatest(alike, ({ ms }) => ms) ?? alike[0];
  const { series, rounds, causes } = worst;
  const { ticks, periodMs, driftMs } = series;
  const [main] = causes;
  const others =
    alike.length > 1 ? ` ${formatCount(alike.length - 1, 'other')} on that line drifted too.` : '';
  return {
    kind: 'drift',
    summary:
      `${series.name}${at(model, series.stack)} came round every ` +
      `${formatDuration(periodMs + driftMs / rounds)} instead of every ${formatDuration(periodMs)}, and was ` +
      `${formatDuration(driftMs)} behind after ${formatCount(ticks.length, 'tick')}. ` +
      `${percent(Math.min(1, main.ms / driftMs))} of that came from ${describeBlame(model, main)}.${others}`,
    advice: adviceFor(model, worst),
    stack: series.stack,
    startMs: ticks.time[0],
    endMs: ticks.time[ticks.length - 1],
    costMs: driftMs,
    actors: main.cause < Cause.Gc ? [main.actor, series.actor] : [series.actor],
    resources: [main.resource],
  };
}

export function drifts(
  model: Model,
  earlier: readonly Draft[],
  series: readonly Series[],
): Draft[] {
  const drifters = series.flatMap((each) => studySeries(model, each, earlier));
  const byLine = group(drifters, (each) => each.series.site ?? each.series.name);
  return [...byLine.values()].map((alike) => draftOf(model, alike));
}
