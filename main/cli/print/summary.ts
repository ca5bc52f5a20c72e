/** The report for people: the worst thing first, and no more than fits on a screen or two. */
import { group } from 'd3-array';
import type { Analysis } from '../../../core/analysis/analyse';
import { excuseFor } from '../../../core/analysis/findings/drift';
import { type Finding, FINDING_TITLES } from '../../../core/analysis/findings/finding';
import { partsOf } from '../../../core/analysis/periodic/measure-series';
import type { Series } from '../../../core/analysis/periodic/series';
import { isHeld, isInternal } from '../../../core/analysis/queries';
import { describeBlame, describeCauses, listOf, sentences } from '../../../core/analysis/wording';
import type { Milliseconds, Model } from '../../../core/model/model';
import { baseName } from '../../../core/model/names';
import { formatCount, formatDuration } from '../../../core/text/units';
import { page, paragraph, style, table } from './layout';

const MOST_FINDINGS = 5;
const MOST_ROWS = 5;
const MOST_WARNINGS = 5;
/** Less than this is not worth a line. */
const NOTABLE_MS = 1;
const NOTABLE_DRIFT_MS = 20;
/** The runtime's own tasks are listed only if they took this share of the time. */
const NOTABLE_INTERNAL_SHARE = 0.1;

const duration = (ms: Milliseconds | undefined): string =>
  ms === undefined ? '' : formatDuration(ms);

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
  const { title, durationMs, complete, droppedEvents } = model.info;
  const taskCount = tasks.reduce((count, { actors }) => count + actors.length, 0);
  const facts = [
    formatDuration(durationMs),
    listOf(model.processes.map(({ runtime }) => runtime).filter(Boolean)),
    model.processes.length > 1 && formatCount(model.processes.length, 'process', 'processes'),
    formatCount(threads.length, 'thread'),
    taskCount > 0 && formatCount(taskCount, 'task'),
    !complete && 'cut short',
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
  if (model.processes.every(({ features }) => features === 0)) {
    return 'No findings, but this trace does not record who waited for whom.';
  }
  const excuse = latest?.driftMs >= NOTABLE_DRIFT_MS && excuseFor(model, latest);
  const drift =
    excuse && `The largest drift, ${formatDuration(latest.driftMs)} in ${latest.name}, ${excuse}.`;
  return style.green(paragraph(sentences('No findings.', drift)));
}

function findingsText(model: Model, analysis: Analysis): string[] {
  const { findings } = analysis;
  if (findings.length === 0) return [noFindingsText(model, analysis)];
  const isDeadlock = ({ kind }: Finding): number => Number(kind === 'deadlock');
  const ranked = findings.toSorted((a, b) => isDeadlock(b) - isDeadlock(a));
  return [
    ...ranked.slice(0, MOST_FINDINGS).map(findingText),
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
  const shown = groups.slice(0, MOST_ROWS).flatMap((alike) => seriesText(model, alike));
  return [
    style.bold('Periodic work'),
    ...shown,
    ...more(groups.length - MOST_ROWS, 'series', 'series'),
  ].join('\n');
}

function tables(model: Model, { locks, threads, tasks }: Analysis): string[] {
  const contended = locks.filter(
    ({ resources, waitMs }) => waitMs >= NOTABLE_MS && isHeld(model, resources[0]),
  );
  const busy = tasks.filter(({ actors, runningMs, readyMs }) =>
    isInternal(model, actors[0])
      ? runningMs >= NOTABLE_INTERNAL_SHARE * model.info.durationMs
      : runningMs + readyMs >= NOTABLE_MS,
  );
  const timed = threads.length > 1 || threads[0]?.slices > 0 ? threads : [];
  return [
    table(
      'lrrrl',
      ['Locks', 'waits', 'in all', 'longest', 'mostly'],
      contended
        .slice(0, MOST_ROWS)
        .map(({ name, contended: count, waitMs, longestWait, waits: [main] }) => [
          name,
          String(count),
          duration(waitMs),
          duration(longestWait && longestWait.end - longestWait.start),
          main.holder ? `${main.waiter} behind ${main.holder}` : main.waiter,
        ]),
    ),
    table(
      'lrrrrr',
      ['Threads', 'CPU', 'had the GIL', 'GIL wait', 'lock wait', 'slices'],
      timed
        .slice(0, MOST_ROWS)
        .map((thread) => [
          thread.name,
          ...[thread.cpuMs, thread.gilHeldMs, thread.gilWaitMs, thread.lockWaitMs].map(duration),
          thread.slices > 0 ? String(thread.slices) : '',
        ]),
    ),
    table(
      'lrrrrr',
      ['Tasks', 'count', 'steps', 'running', 'ready', 'blocked'],
      busy
        .slice(0, MOST_ROWS)
        .map((task) => [
          task.site ? `${task.name} (${baseName(task.site)})` : task.name,
          String(task.actors.length),
          String(task.steps),
          ...[task.runningMs, task.readyMs, task.blockedMs].map(duration),
        ]),
    ),
  ];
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
    ...tables(model, analysis),
    warningsText(model.info.warnings),
  );
}
