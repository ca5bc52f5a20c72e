/** The report for people: the worst thing first, and no more than fits on a screen or two. */
import { group } from 'd3-array';
import type { Analysis } from '../../../core/analysis/analyse';
import { excuseFor } from '../../../core/analysis/findings/drift';
import { DRIFT } from '../../../core/analysis/thresholds';
import { type Finding, FINDING_TITLES } from '../../../core/analysis/findings/finding';
import { partsOf, type Series } from '../../../core/analysis/periodic/series';
import { describeBlame, describeCauses, listOf, sentences } from '../../../core/analysis/wording';
import type { Model } from '../../../core/model/model';
import { baseName } from '../../../core/model/names';
import { formatCount, formatDuration } from '../../../core/text/units';
import { tickChoices } from '../tick-choices';
import { page, paragraph, style } from './layout';
import { NOTABLE_MS, recordsWaits, totalsTables } from './tables';

const MOST_FINDINGS = 5;
const MOST_SERIES = 5;
const MOST_WARNINGS = 5;
const DAMAGE_WORDS = { mended: 'damaged but mended', lossy: 'damaged' };

function more(hidden: number, noun: string, plural?: string): string[] {
  return hidden > 0
    ? [
        style.dim(
          `  and ${formatCount(hidden, `more ${noun}`, plural && `more ${plural}`)}; --json has them all`,
        ),
      ]
    : [];
}

function heading(model: Model, { threads, tasks }: Analysis): string {
  const { title, durationMs, complete, damage, droppedEvents } = model.info;
  const taskCount = tasks.reduce((count, { actors }) => count + actors.length, 0);
  const facts = [
    formatDuration(durationMs),
    listOf(model.processes.map(({ runtime }) => runtime).filter(Boolean)),
    model.processes.length > 1 && formatCount(model.processes.length, 'process', 'processes'),
    formatCount(threads.length, 'thread'),
    taskCount > 0 && formatCount(taskCount, 'task'),
    damage ? DAMAGE_WORDS[damage] : !complete && 'cut short',
    droppedEvents > 0 && `${formatCount(droppedEvents, 'event')} dropped`,
  ];
  return paragraph(`${title && `${title}: `}${facts.filter(Boolean).join(', ')}`);
}

export function findingText(
  finding: Pick<Finding, 'kind' | 'summary' | 'advice' | 'site' | 'costMs'>,
): string {
  const cost =
    finding.costMs > 0 && finding.kind !== 'serial-awaits'
      ? `, ${formatDuration(finding.costMs)} lost`
      : '';
  return [
    style.bold(style.yellow(FINDING_TITLES[finding.kind]) + cost),
    paragraph(finding.summary, 2),
    style.cyan(paragraph(`Try: ${finding.advice}`, 2)),
    ...(finding.site ? [style.dim(paragraph(finding.site, 2))] : []),
  ].join('\n');
}

function noFindingsText(model: Model, { series: [latest] }: Analysis): string {
  if (!recordsWaits(model)) {
    return 'No findings, but this trace does not record who waited for whom.';
  }
  const excuse = latest?.driftMs >= DRIFT.notableMs && excuseFor(model, latest);
  const drift =
    excuse && `The largest drift, ${formatDuration(latest.driftMs)} in ${latest.name}, ${excuse}.`;
  return style.green(paragraph(sentences('No findings.', drift)));
}

function findingsText(model: Model, analysis: Analysis): string[] {
  const { findings } = analysis;
  if (findings.length === 0) return [noFindingsText(model, analysis)];
  return [
    ...findings.slice(0, MOST_FINDINGS).map(findingText),
    ...more(findings.length - MOST_FINDINGS, 'finding'),
  ];
}

function seriesText(model: Model, [series, ...alike]: readonly Series[]): string[] {
  const { name, site, periodMs, ticks, jitterMs, driftMs, causes, overdue } = series;
  const rate =
    series.schedule === 'fixed-rate' && series.origin === 'found' ? ' at a fixed rate' : '';
  const inferred = series.periodInferred && !rate ? ' (inferred)' : '';
  const lines = [
    `${name}${site ? ` (${baseName(site)})` : ''}, every ${formatDuration(periodMs)}${rate}${inferred}, ` +
      `${formatCount(ticks.length, 'tick')}${alike.length > 0 ? `; the worst of ${alike.length + 1} on that line` : ''}`,
    `drift ${formatDuration(driftMs)}; jitter ${formatDuration(jitterMs.p50)} typically, ${formatDuration(jitterMs.max)} at worst`,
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

function periodicText(model: Model, { series }: Analysis): string {
  if (series.length === 0) return '';
  const groups = [...group(series, ({ site, name }) => site ?? name).values()];
  const shown = groups.slice(0, MOST_SERIES).flatMap((alike) => seriesText(model, alike));
  return [
    style.bold('Periodic work'),
    ...shown,
    ...more(groups.length - MOST_SERIES, 'series', 'series'),
  ].join('\n');
}

/** A trace of another tool has no timers to find periodic work by, but the reader may know better. */
function ticksHint(model: Model, { series }: Analysis): string {
  const names =
    series.length > 0 || recordsWaits(model)
      ? []
      : tickChoices(model).map(({ name }) => name.split(' (')[0]);
  const hint = `For jitter and drift, pass --ticks with the name of a slice or mark that repeats: ${listOf(names)}.`;
  return names.length > 0 ? style.dim(paragraph(hint)) : '';
}

export function warningsText(warnings: readonly string[]): string {
  if (warnings.length === 0) return '';
  const shown = warnings.slice(0, MOST_WARNINGS).map((warning) => paragraph(warning, 2));
  return [
    style.bold('Warnings'),
    ...shown,
    ...more(warnings.length - MOST_WARNINGS, 'warning'),
  ].join('\n');
}

export function summaryText(model: Model, analysis: Analysis): string {
  return page(
    heading(model, analysis),
    ...findingsText(model, analysis),
    periodicText(model, analysis),
    ...totalsTables(model, analysis),
    ticksHint(model, analysis),
    warningsText(model.info.warnings),
  );
}
