/** The report for people: the worst thing first, and no more than fits on a screen. */
import type { Analysis } from '../../../core/analysis/analyse';
import { listOf } from '../../../core/analysis/wording';
import type { Model } from '../../../core/model/model';
import { formatCount, formatDuration } from '../../../core/text/units';
import { tickChoices } from '../tick-choices';
import { findingsTexts, notesText } from './findings';
import { type Detail, more, page, paragraph, section, style } from './layout';
import { periodicText } from './periodic';
import { linesTable, openWaitsTable, routeTables, waitsTable } from './places';
import { functionsTable, recordsWaits, totalsTables } from './tables';

const MOST_WARNINGS = 5;
const DAMAGE_WORDS = { mended: 'damaged but mended', lossy: 'damaged' };

const WHOLE: Detail = { findings: Infinity, rows: Infinity, isWhole: true };
/** The first that fits the screen is used, or else the last. */
const DETAILS: readonly Detail[] = [
  { findings: 5, rows: 6 },
  { findings: 3, rows: 5 },
  { findings: 2, rows: 4 },
  { findings: 2, rows: 3 },
  { findings: 1, rows: 3 },
  { findings: 1, rows: 2 },
  { findings: 1, rows: 1 },
];
/** For a pipe, which has no height. */
const USUAL_ROWS = 50;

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

/** A trace of another tool has no timers to find periodic work by, but the reader may know better. */
function ticksHint(model: Model, { series }: Analysis): string {
  const names =
    series.length > 0 || recordsWaits(model)
      ? []
      : tickChoices(model).map(({ name }) => name.split(' (')[0]);
  const hint = `For jitter and drift, pass --ticks with the name of a slice or mark that repeats: ${listOf(names)}.`;
  return names.length > 0 ? style.dim(paragraph(hint)) : '';
}

export function warningsText(warnings: readonly string[], most = MOST_WARNINGS): string {
  const shown = warnings.slice(0, most).map((warning) => paragraph(warning, 2));
  return section('Warnings', [...shown, ...more(warnings.length - most, 'warning')]);
}

export function blindSpotsText(blindSpots: readonly string[]): string {
  return section(
    'Not seen',
    blindSpots.map((sentence) => paragraph(sentence, 2)),
  );
}

export function summaryText(model: Model, analysis: Analysis, isWhole = false): string {
  const { findings, blindSpots } = analysis;
  const [title, hint] = [heading(model, analysis), ticksHint(model, analysis)];
  const textOf = (detail: Detail): string => {
    const places = [
      waitsTable(analysis, detail),
      recordsWaits(model) ? linesTable(analysis, detail) : functionsTable(analysis, detail),
    ];
    // Without a line to point at, the totals by thread and task are all there is to tell.
    const showsTotals = detail.isWhole || !places.some(Boolean) || !recordsWaits(model);
    return page(
      title,
      ...findingsTexts(model, analysis, detail),
      openWaitsTable(analysis, detail),
      ...routeTables(analysis, detail),
      periodicText(model, analysis, detail),
      ...places,
      ...(showsTotals ? totalsTables(model, analysis, detail) : []),
      notesText(analysis, detail),
      hint,
      // "No findings" has said them already.
      blindSpotsText(findings.length > 0 ? blindSpots : []),
      warningsText(model.info.warnings, detail.isWhole ? Infinity : MOST_WARNINGS),
      detail.isWhole ? '' : style.dim('--all shows more.'),
    );
  };
  if (isWhole) return textOf(WHOLE);
  const height = (process.stdout.isTTY && process.stdout.rows) || USUAL_ROWS;
  let text = '';
  for (const detail of DETAILS) {
    text = textOf(detail);
    if (text.split('\n').length <= height) break;
  }
  return text;
}
