import type { Comparison, SeriesComparison } from '../../../core/analysis/compare/comparison';
import { quantileOf, type SeriesDigest } from '../../../core/analysis/compare/series-digest';
import { isChange, type Measure } from '../../../core/analysis/compare/noise';
import { formatCount, formatDuration } from '../../../core/text/units';
import { page, paragraph, style, table } from './layout';
import { findingText } from './findings';
import { warningsText } from './summary';
import { NOTABLE_MS } from './tables';

const MOST_SERIES = 3;
const MOST_ROWS = 6;

function row(label: string, measure: Measure): string[][] {
  const { before, after, change } = measure;
  if (before === null && after === null) return [];
  const shown = (ms: number | null): string => (ms === null ? '-' : formatDuration(ms));
  return [[label, shown(before), shown(after), isChange(measure) ? change : '']];
}

function section(title: string, rows: readonly string[][]): string {
  return table('lrrl', [title, 'before', 'after', ''], rows);
}

function seriesText(series: SeriesComparison): string {
  const plain = (label: string, of: (side: SeriesDigest) => string): string[] => [
    label,
    ...[series.before, series.after].map((side) => (side ? of(side) : '-')),
    '',
  ];
  return section(series.name, [
    plain('period', ({ periodMs }) => formatDuration(periodMs)),
    plain('ticks', ({ ticks, rows }) => `${rows.length > 1 ? `${rows.length} × ` : ''}${ticks}`),
    plain('drift', ({ driftMs }) => formatDuration(driftMs)),
    ...row('jitter, mean', series.meanJitterMs),
    plain('jitter, median', ({ jitterMs }) => formatDuration(quantileOf(jitterMs, 0.5))),
    ...row('jitter, worst', series.maxJitterMs),
    ...row('round time', series.roundMs),
    ...row('its spread', series.roundSpreadMs),
  ]);
}

export function comparisonText(
  comparison: Comparison,
  beforeFile: string,
  afterFile: string,
): string {
  const { summary, totals, requests, periodic, locks, tasks, findings } = comparison;
  const side = (
    label: string,
    file: string,
    { title, durationMs, threads }: Comparison['before'],
  ): string =>
    paragraph(
      `${label} ${file}${title && ` (${title})`}, ${formatDuration(durationMs)}, ${formatCount(threads, 'thread')}`,
    );
  const routeRows = requests
    .slice(0, MOST_ROWS)
    .flatMap(({ name, p50Ms, p99Ms }) => [
      ...row(`${name}, p50`, p50Ms),
      ...row(`${name}, p99`, p99Ms),
    ]);
  const lockRows = locks
    .filter(({ waitMs }) => Math.max(waitMs.before ?? 0, waitMs.after ?? 0) >= NOTABLE_MS)
    .flatMap(({ name, waitMs }) => row(name, waitMs));
  const taskRows = tasks.flatMap(({ name, runningMs, readyMs, blockedMs }) =>
    Object.entries({ running: runningMs, ready: readyMs, blocked: blockedMs })
      .filter(([, measure]) => isChange(measure))
      .flatMap(([state, measure]) => row(`${name}, ${state}`, measure)),
  );
  const kept =
    findings.kept.length > 0 ? [`${formatCount(findings.kept.length, 'finding')} stayed.`] : [];
  return page(
    `${side('Before:', beforeFile, comparison.before)}\n${side('After: ', afterFile, comparison.after)}`,
    [...(summary.length > 0 ? summary : ['Nothing changed beyond noise.']), ...kept]
      .map((sentence) => `- ${paragraph(sentence, 2).trimStart()}`)
      .join('\n'),
    section('Routes', routeRows),
    ...periodic.slice(0, MOST_SERIES).map(seriesText),
    section('Totals', [
      ...row('CPU time', totals.cpuMs),
      ...row('lock wait', totals.lockWaitMs),
      ...row('GIL wait', totals.gilWaitMs),
      ...row('longest loop block', totals.longestBlockMs),
    ]),
    section('Lock waits', lockRows.slice(0, MOST_ROWS)),
    section('Threads and tasks', taskRows.slice(0, MOST_ROWS)),
    ...findings.new
      .slice(0, MOST_ROWS)
      .map((finding) => `${style.bold('New: ')}${findingText(finding)}`),
    warningsText(comparison.warnings),
  );
}
