/** The jitter and drift overlay of a periodic lane. */
import { bisectLeft, bisectRight } from 'd3-array';
import { CAUSE_NAMES, type Cause } from '../../../core/analysis/causes/cause';
import { partsOf, type Series } from '../../../core/analysis/periodic/series';
import { isInternal } from '../../../core/analysis/queries';
import type { ActorRow } from '../../../core/model/rows';
import { NONE } from '../../../core/model/table';
import { formatDuration } from '../../../core/text/units';
import { causeToken } from '../../shared/colors';
import type { OpenTrace } from '../open-trace';
import {
  BAR_SPACING,
  type Buckets,
  endOf,
  type Picture,
  TICK_SIZE,
  TickField,
} from '../../shared/picture';
import type { SeriesRow, TickRow } from '../../shared/rows';
import type { Subject } from '../../shared/subject';
import type { Lane, LaneContent, LegendEntry, Probe } from './lane';

const LEGEND_CAUSES = 3;
const ACRONYMS: Readonly<Record<string, string>> = { gil: 'GIL', gc: 'GC', io: 'I/O' };
const OPEN_SERIES = 2;
/** A library's timer was badly late if it missed a whole period, and a person would have noticed. */
const BADLY_LATE_MS = 250;
/** Ticks that were never later than this share of their period have no story to tell. */
const PUNCTUAL_SHARE = 0.05;

/**
 * An overlay is tall, so few are open at first: those that the reader picked, and two of the user's
 * own, those of a finding first. A library's timer counts only if it was badly late.
 */
export function seriesToOpen(
  { model, analysis }: OpenTrace,
  involved: ReadonlySet<ActorRow>,
): Set<SeriesRow> {
  const rowsWhere = (fits: (series: Series) => boolean): SeriesRow[] =>
    analysis.series.flatMap((series, row) => (fits(series) ? row : []));
  const isOwn = ({ origin, actor, inLibrary }: Series): boolean =>
    origin === 'declared' || (!inLibrary && !isInternal(model, actor));
  const wasBadlyLate = ({ jitterMs, periodMs }: Series): boolean =>
    jitterMs.max >= Math.max(periodMs, BADLY_LATE_MS);
  // Turns at a pool come at a steady pace too, and their overlay would only distract from a finding.
  const isChance = ({ periodInferred, jitterMs, periodMs }: Series): boolean =>
    involved.size > 0 && periodInferred && jitterMs.max < PUNCTUAL_SHARE * periodMs;
  const troubled = rowsWhere(
    (series) => involved.has(series.actor) && (isOwn(series) || wasBadlyLate(series)),
  );
  // In a service, a timer that no finding names would only push the routes out of sight.
  const isService = analysis.routes.at(0)?.origin === 'request';
  const calm = rowsWhere((series) => isOwn(series) && (!isService || series.origin === 'declared'));
  const wanted = [...new Set([...troubled, ...calm])]
    .filter((row) => !isChance(analysis.series[row]))
    .slice(0, OPEN_SERIES);
  return new Set([...rowsWhere(({ origin }) => origin === 'picked'), ...wanted]);
}

export function seriesLane(trace: OpenTrace, id: string, row: SeriesRow): Lane {
  const series = trace.analysis.series[row];
  const period = `${series.periodInferred ? 'about ' : ''}every ${formatDuration(series.periodMs)}`;
  const content: LaneContent = {
    draw: (buckets) => drawTicks(series, buckets, trace.model.info.durationMs),
    pick: (probe) => pickTick(series, row, probe),
    neighbor(time, direction) {
      const times = series.ticks.time;
      const tick = direction > 0 ? bisectRight(times, time) : bisectLeft(times, time) - 1;
      return tick >= 0 && tick < times.length
        ? { kind: 'tick', series: row, row: tick }
        : undefined;
    },
  };
  return {
    id,
    kind: 'series',
    name: series.origin === 'found' ? period : `${period}: ${series.name}`,
    legend: [
      { token: '--drift', text: 'drift', value: formatDuration(series.driftMs) },
      ...legendOf(series),
    ],
    subject: { kind: 'series', row },
    content: () => content,
  };
}

function legendOf({ causes }: Series): LegendEntry[] {
  const totals = CAUSE_NAMES.map((text) => ({ text, ms: 0 }));
  for (const { cause, ms } of causes) totals[cause].ms += ms;
  return totals
    .filter(({ ms }) => ms !== 0)
    .sort((a, b) => Math.abs(b.ms) - Math.abs(a.ms))
    .slice(0, LEGEND_CAUSES)
    .map(({ text, ms }) => ({
      token: causeToken(text),
      text: ACRONYMS[text] ?? text,
      value: formatDuration(ms),
    }));
}

function worstAmong({ ticks }: Series, first: TickRow, last: TickRow): TickRow {
  let worst = first < last ? first : NONE;
  for (let tick = first + 1; tick < last; tick++) {
    if (Math.abs(ticks.jitter[tick]) > Math.abs(ticks.jitter[worst])) worst = tick;
  }
  return worst;
}

function drawTicks(series: Series, buckets: Buckets, traceEnd: number): Picture {
  const { ticks, overdue } = series;
  const spacing = BAR_SPACING * buckets.step;
  // One more at each end, so that the drift curve runs on out of sight.
  const last = Math.min(ticks.length, bisectRight(ticks.time, endOf(buckets)) + 1);
  const shown: TickRow[] = [];
  for (let tick = Math.max(0, bisectLeft(ticks.time, buckets.start) - 1); tick < last;) {
    const edge = (Math.floor(ticks.time[tick] / spacing) + 1) * spacing;
    const next = bisectLeft(ticks.time, edge, tick + 1, last);
    shown.push(worstAmong(series, tick, next));
    tick = next;
  }

  const values = new Float64Array(shown.length * TICK_SIZE);
  const fields = [ticks.time, ticks.expected, ticks.jitter, ticks.drift, ticks.measured];
  shown.forEach((tick, at) => {
    fields.forEach((column, field) => (values[at * TICK_SIZE + field] = column[tick]));
    for (const part of partsOf(series, tick)) {
      values[at * TICK_SIZE + TickField.FirstCause + part.cause] = part.ms;
    }
  });
  const due = ticks.time[ticks.length - 1] + series.periodMs;
  const late = overdue && { start: due, end: Math.min(traceEnd, due + overdue.ms) };
  return { buckets, ticks: values, overdue: late };
}

function pickTick(series: Series, row: SeriesRow, probe: Probe): Subject | undefined {
  const { ticks } = series;
  const { time, reach, jitterMs } = probe;
  const first = bisectLeft(ticks.time, time - 2.5 * reach);
  let tick = worstAmong(series, first, bisectRight(ticks.time, time + 2.5 * reach));
  const isOnBar = tick !== NONE;
  // Between the time that a tick was due and the time that it came.
  if (!isOnBar && first < ticks.length && ticks.expected[first] <= time) tick = first;
  if (tick === NONE) return undefined;

  let cause: Cause | undefined;
  if (isOnBar && jitterMs !== undefined && jitterMs * ticks.jitter[tick] > 0) {
    let height = 0;
    cause = partsOf(series, tick)
      .sort((a, b) => a.cause - b.cause)
      .find(({ ms }) => (height += Math.abs(ms)) >= Math.abs(jitterMs))?.cause;
  }
  return { kind: 'tick', series: row, row: tick, cause };
}
