import { greatest, group, sum } from 'd3-array';
import { ActorKind } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { formatCount, formatDuration } from '../../text/units';
import { totalMs } from '../causes/blame-sums';
import { type Blame, Cause, isOthers } from '../causes/cause';
import type { Series } from '../periodic/series';
import { DRIFT, SYMPTOM_SHARE } from '../thresholds';
import { at, describeCauses, percent, sentences } from '../wording';
import type { Context, Draft } from './finding';

const msOf = (causes: readonly Blame[], ...wanted: Cause[]): Milliseconds =>
  totalMs(causes.filter(({ cause }) => wanted.includes(cause)));

const plannedMs = ({ ticks, periodMs }: Series): Milliseconds => sum(ticks.measured) * periodMs;

const isInterval = (model: Model, { actor }: Series): boolean =>
  model.actors.kind[actor] === ActorKind.Interval;

const keepsTime = (model: Model, series: Series): boolean =>
  series.origin !== 'found' || series.schedule === 'fixed-rate' || isInterval(model, series);

/** Why the drift of a series is no finding, as the end of a sentence; nothing if it is one. */
export function excuseFor(model: Model, series: Series): string | undefined {
  const { origin, inLibrary, periodMs, periodInferred, causes, driftMs } = series;
  if (inLibrary) return 'is that of a loop inside a library';
  if (origin !== 'found' && periodInferred) return 'is measured against a period that was inferred';

  const planned = plannedMs(series);
  const passes = (ms: Milliseconds, ioMs: Milliseconds): boolean =>
    DRIFT.bars.some((bar) => ms - (bar.withIo ? 0 : ioMs) >= Math.max(bar.ms, bar.share * planned));
  const ioMs = msOf(causes, Cause.Io);
  if (driftMs < DRIFT.bars[0].ms) return 'is too little to matter';
  if (!passes(driftMs, ioMs)) return `adds only ${percent(driftMs / planned)} to its period`;
  if (!passes(driftMs - msOf(causes, Cause.Timer, Cause.Unknown), ioMs)) {
    return 'comes from the system waking it late, or from time that was not observed';
  }
  const paces = periodMs < DRIFT.shortestPeriodMs || msOf(causes, Cause.Work, Cause.Io) > planned;
  return paces && !keepsTime(model, series)
    ? 'is that of a loop that only pauses between jobs'
    : undefined;
}

/** A loop that pauses between its calls to the outside means to come round that much later. */
function isPoller(model: Model, series: Series): boolean {
  const { causes, driftMs } = series;
  // Each call also takes some work, and is one more occasion to be woken late.
  const calling = msOf(causes, Cause.Io) >= msOf(causes, Cause.Work) / 2;
  const heldUpMs = totalMs(causes.filter(({ cause }) => isOthers(cause) || cause === Cause.Gc));
  return !keepsTime(model, series) && calling && heldUpMs < driftMs / 2;
}

function adviceFor(model: Model, series: Series): string {
  const period = formatDuration(series.periodMs);
  const absorbsWork =
    isInterval(model, series) || (series.schedule === 'fixed-rate' && series.origin === 'found');
  if (absorbsWork && !isOthers(series.causes[0].cause)) {
    return `A round does not always fit into ${period}. Make it shorter, or the period longer.`;
  }
  if (series.schedule === 'fixed-rate' && series.origin === 'found') {
    return 'The loop skips the ticks that it was kept from. Remove what is in its way, or let it catch up.';
  }
  const deadline = `keep a deadline on a monotonic clock, add ${period} to it each round`;
  return isInterval(model, series)
    ? `An interval never makes up for a late tick. Use a time-out instead: ${deadline}, and wait for the time that is left.`
    : `Sleep until a deadline rather than for a fixed time: ${deadline}, and sleep for the time that is left.`;
}

function draftOf(model: Model, alike: readonly Series[]): Draft {
  const series = greatest(alike, ({ driftMs }) => driftMs) ?? alike[0];
  const { name, stack, actor, ticks, periodMs, driftMs, causes } = series;
  const [main] = causes;
  const interval = periodMs + driftMs / sum(ticks.measured);
  return {
    kind: 'drift',
    summary: sentences(
      `${name}${at(model, stack)} came round every ${formatDuration(interval)} instead of every ` +
        `${formatDuration(periodMs)}, and was ${formatDuration(driftMs)} behind after ${formatCount(ticks.length, 'tick')}.`,
      `The time went to: ${describeCauses(model, causes)}.`,
      alike.length > 1 && `Another ${alike.length - 1} on that line drifted too.`,
    ),
    advice: adviceFor(model, series),
    stack,
    startMs: ticks.time[0],
    endMs: ticks.time[ticks.length - 1],
    costMs: driftMs,
    actors: isOthers(main.cause) ? [main.actor, actor] : [actor],
    resources: [main.resource],
    isHarmless: alike.every((each) => isPoller(model, each)),
  };
}

export function drifts(model: Model, { earlier, series: all }: Context): Draft[] {
  const isExplained = (blame: Blame): boolean => earlier.some(({ explains }) => explains?.(blame));
  const drifting = all.filter(
    (series) =>
      !excuseFor(model, series) &&
      totalMs(series.causes.filter(isExplained)) < SYMPTOM_SHARE * series.driftMs,
  );
  const byLine = group(drifting, ({ site, name }) => site ?? name);
  return [...byLine.values()].map((alike) => draftOf(model, alike));
}
