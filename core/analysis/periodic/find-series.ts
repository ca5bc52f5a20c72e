import type { Milliseconds, Model } from '../../model/model';
import { isOthers } from '../causes/cause';
import { foundBeats } from './found-beats';
import { declaredBeats } from './marked-beats';
import { type Beat, measureSeries } from './measure-series';
import type { Series } from './series';

/** How much a series lost at its worst: over its whole run, or in one tick. */
function latenessOf(series: Series): Milliseconds {
  return Math.max(series.driftMs + (series.overdue?.ms ?? 0), series.jitterMs.max);
}

/** Two sleeps may be a retry. They count as a series only if others kept it from ticking more. */
function isConvincing(series: Series): boolean {
  const { origin, ticks, causes, driftMs, periodMs, overdue } = series;
  if (!ticks.measured.includes(1)) return false;
  if (origin !== 'found' || ticks.length > 2 || overdue) return true;
  return driftMs > periodMs / 2 && isOthers(causes[0].cause);
}

/** Whether declared ticks come from the rounds of a found loop, one for each. */
function describes(declared: Beat, found: Beat): boolean {
  const middle = declared.actors[declared.actors.length >> 1];
  const difference = Math.abs(declared.times.length - found.times.length);
  return difference <= 1 + found.times.length / 10 && found.actors.includes(middle);
}

/** All periodic work, the latest first. Where a loop declares its ticks, those are its series. */
export function findSeries(model: Model): Series[] {
  const declared = declaredBeats(model);
  const undeclared: Beat[] = [];
  for (const found of foundBeats(model)) {
    const at = declared.findIndex((each) => describes(each, found));
    if (at < 0) {
      undeclared.push(found);
    } else {
      const { periodMs, periodInferred } = declared[at].periodInferred ? found : declared[at];
      const { schedule, openUntil } = found;
      declared[at] = { ...declared[at], schedule, periodMs, periodInferred, openUntil };
    }
  }
  return measureSeries(model, [...undeclared, ...declared])
    .filter(isConvincing)
    .sort((a, b) => latenessOf(b) - latenessOf(a));
}
