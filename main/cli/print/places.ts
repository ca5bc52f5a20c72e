/** The routes of a program, and the lines on which it waited and ran. */
import type { Analysis } from '../../../core/analysis/analyse';
import type { Route } from '../../../core/analysis/requests/routes';
import { baseName } from '../../../core/model/names';
import { formatDuration, formatNumber } from '../../../core/text/units';
import { type Detail, more, paragraph, table } from './layout';
import { NOTABLE_MS } from './tables';

const ROUTE_HEADINGS: Record<Route['origin'], string> = {
  request: 'Routes',
  job: 'Jobs',
  span: 'Spans',
};

const unlessZero = (count: number): string => (count > 0 ? formatNumber(count) : '');

function routeTable(routes: readonly Route[], detail: Detail): string {
  const shown = routes.slice(0, detail.rows);
  const rows = shown.map(({ name, count, durationMs: { p50, p99, max }, failed, unfinished }) => [
    name,
    formatNumber(count),
    ...[p50, p99, max].map(formatDuration),
    unlessZero(failed),
    unlessZero(unfinished),
  ]);
  const heading = [
    ROUTE_HEADINGS[routes[0].origin],
    'count',
    'p50',
    'p99',
    'max',
    'failed',
    'unfinished',
  ];
  const told = shown
    .slice(0, Math.ceil(detail.findings / 2))
    .map(({ sentence }) => paragraph(sentence, 2));
  return [
    table('lrrrrrr', heading, rows),
    ...told,
    ...more(
      routes.length - shown.length,
      routes[0].origin === 'request' ? 'route' : routes[0].origin,
    ),
  ].join('\n');
}

/** Jobs and spans are for the whole report, unless there is nothing else. */
export function routeTables({ routes }: Analysis, detail: Detail): string[] {
  const origins = [...new Set(routes.map(({ origin }) => origin))];
  return (detail.isWhole ? origins : origins.slice(0, 1)).map((origin) =>
    routeTable(
      routes.filter((route) => route.origin === origin),
      detail,
    ),
  );
}

export function openWaitsTable({ openWaits }: Analysis, detail: Detail): string {
  const rows = openWaits
    .slice(0, detail.rows)
    .map(({ name, count, site = '', what, longestMs }) => [
      count > 1 ? `${formatNumber(count)} × ${name}` : name,
      baseName(site),
      what,
      formatDuration(longestMs),
    ]);
  return [
    table('lllr', ['Still waiting', 'at', 'for', 'longest'], rows),
    ...more(openWaits.length - rows.length, 'wait'),
  ].join('\n');
}

export function waitsTable({ waits }: Analysis, detail: Detail): string {
  const rows = waits
    .filter(({ totalMs }) => totalMs >= NOTABLE_MS)
    .slice(0, detail.rows)
    .map(({ site, what, count, totalMs, longestMs }) => [
      baseName(site),
      what,
      formatNumber(count),
      formatDuration(totalMs),
      formatDuration(longestMs),
    ]);
  return table('llrrr', ['Where it waited', 'for', 'waits', 'in all', 'longest'], rows);
}

export function linesTable({ lines }: Analysis, detail: Detail): string {
  const rows = lines
    .filter(({ totalMs }) => totalMs >= NOTABLE_MS)
    .slice(0, detail.rows)
    .map(({ site, name, call, totalMs }) => [baseName(site), name, call, formatDuration(totalMs)]);
  return table('lllr', ['Where it ran', 'in', 'calling', 'sampled'], rows);
}
