import { group } from 'd3-array';
import type { Analysis } from '../../../core/analysis/analyse';
import { partsOf, type Series } from '../../../core/analysis/periodic/series';
import { describeBlame, describeCauses } from '../../../core/analysis/wording';
import type { Model } from '../../../core/model/model';
import { baseName } from '../../../core/model/names';
import { formatCount, formatDuration } from '../../../core/text/units';
import { type Detail, more, paragraph, section } from './layout';
import { NOTABLE_MS } from './tables';

const HOUR_MS = 3_600_000;
/** Drift is steady if ticks as late as the typical one would make up this share of it. */
const STEADY_SHARE = 0.5;
const FEWEST_STEADY_TICKS = 4;

/** A little drift in a short recording is a lot in a day, if it goes on. One stall says nothing of that. */
function hourlyDrift({ ticks, driftMs, jitterMs }: Series): string {
  const elapsedMs = ticks.time[ticks.length - 1] - ticks.time[0];
  const isSteady =
    ticks.length >= FEWEST_STEADY_TICKS &&
    jitterMs.p50 * (ticks.length - 1) >= STEADY_SHARE * driftMs;
  if (
    !isSteady ||
    driftMs < NOTABLE_MS ||
    jitterMs.p50 * (ticks.length - 1) > driftMs / STEADY_SHARE
  )
    return '';
  return `, or ${formatDuration((driftMs / elapsedMs) * HOUR_MS)} an hour`;
}

function seriesText(model: Model, [series, ...alike]: readonly Series[]): string[] {
  const { name, site, periodMs, ticks, jitterMs, driftMs, causes, overdue } = series;
  const rate =
    series.schedule === 'fixed-rate' && series.origin === 'found' ? ' at a fixed rate' : '';
  const inferred = series.periodInferred && !rate ? ' (inferred)' : '';
  const lines = [
    `${name}${site ? ` (${baseName(site)})` : ''}, every ${formatDuration(periodMs)}${rate}${inferred}, ` +
      `${formatCount(ticks.length, 'tick')}${alike.length > 0 ? `; the worst of ${alike.length + 1} on that line` : ''}`,
    `drift ${formatDuration(driftMs)}${hourlyDrift(series)}; jitter ${formatDuration(jitterMs.p50)} typically, ${formatDuration(jitterMs.max)} at worst`,
  ];
  const byDrift = driftMs >= jitterMs.max / 2;
  if (Math.max(driftMs, jitterMs.max) >= NOTABLE_MS) {
    const shares = describeCauses(model, byDrift ? causes : partsOf(series, series.worstTick));
    lines.push(`${byDrift ? 'causes' : 'worst tick'}: ${shares}`);
  }
  if (overdue) {
    lines.push(
      `at the end a tick was ${formatDuration(overdue.ms)} overdue: ${describeBlame(model, overdue.causes[0])}`,
    );
  }
  return lines.map((line, at) => paragraph(line, at === 0 ? 2 : 4));
}

export function periodicText(model: Model, { series }: Analysis, detail: Detail): string {
  const groups = [...group(series, ({ site, name }) => site ?? name).values()];
  const shown = groups.slice(0, detail.findings);
  return section('Periodic work', [
    ...shown.flatMap((alike) => seriesText(model, alike)),
    ...more(groups.length - shown.length, 'series', 'series'),
  ]);
}
