/** Latency over time. The chosen route stands out, and what failed or never ended does too. */
import { sum } from 'd3-array';
import type { Route } from '../../../core/analysis/requests/routes';
import type { Model } from '../../../core/model/model';
import type { RequestRow } from '../../../core/model/rows';
import { NONE } from '../../../core/model/table';
import { formatDuration, formatNumber } from '../../../core/text/units';
import { DOT_TOKENS } from '../../shared/latency';
import { lazy } from '../../shared/lazy';
import type { Subject } from '../../shared/subject';
import type { OpenTrace } from '../open-trace';
import { chosenRoute } from '../requests/routes';
import { type Scatters, scattersFor } from '../requests/scatters';
import type { Lane, LaneContent, LegendEntry } from './lane';

const NAMES = { request: 'Request latency', job: 'Job latency', span: 'Span latency' } as const;
/** A dot is small, so the pointer may be this many times the usual reach away from it. */
const REACHES = 2.5;

/** Jobs and spans get the lane only once the reader has chosen one. */
export function latencyLane(trace: OpenTrace, key: string | undefined): Lane | undefined {
  const { routes } = trace.analysis;
  const route = routes.at(chosenRoute(trace, key));
  if (!route || (key === undefined && route.origin !== 'request')) return undefined;
  const alike = routes.filter(({ origin }) => origin === route.origin);
  return {
    id: 'latency',
    kind: 'latency',
    name: NAMES[route.origin],
    legend: legendOf(route, alike, scattersFor(trace.model, route)),
    content: lazy(() => latencyContent(trace.model, route)),
  };
}

function legendOf(
  route: Route,
  alike: readonly Route[],
  { unread, longestUnread }: Scatters,
): LegendEntry[] {
  const others = sum(alike, ({ count }) => count) - route.count;
  const [failed, unfinished] = [sum(alike, (it) => it.failed), sum(alike, (it) => it.unfinished)];
  const wrong = [failed > 0 && 'failed', unfinished > 0 && 'unfinished'].filter(Boolean);
  return [
    {
      token: DOT_TOKENS.chosen,
      text: route.name,
      value: `p99 ${formatDuration(route.durationMs.p99)}`,
    },
    unread.rows.length > 0 && {
      token: DOT_TOKENS.unread,
      text: 'unread in the socket',
      value: `≤ ${formatDuration(longestUnread)}`,
    },
    others > 0 && { token: DOT_TOKENS.other, text: 'others', value: formatNumber(others) },
    wrong.length > 0 && {
      token: DOT_TOKENS.wrong,
      text: wrong.join(' or '),
      value: formatNumber(failed + unfinished),
    },
  ].filter((entry) => entry !== false);
}

function latencyContent(model: Model, route: Route): LaneContent {
  const { axis, all, wrong, unread, of } = scattersFor(model, route);
  const layers = [
    [DOT_TOKENS.other, all],
    [DOT_TOKENS.unread, unread],
    [DOT_TOKENS.chosen, of(route)],
    [DOT_TOKENS.wrong, wrong],
  ] as const;
  const subjectOf = (row: RequestRow): Subject | undefined =>
    row === NONE ? undefined : { kind: 'request', row };
  return {
    draw: (buckets) => ({
      buckets,
      latency: {
        axis,
        layers: layers.map(([token, dots]) => ({ token, places: dots.draw(buckets, axis) })),
      },
    }),
    pick({ time, reach, height = { at: 1, reach: Infinity } }) {
      const probe = { time, reach, height };
      const served = all.nearest(probe, axis, { request: NONE, away: REACHES });
      return subjectOf(unread.nearest(probe, axis, served).request);
    },
    neighbor: (time, direction) => subjectOf(of(route).neighbor(time, direction)),
  };
}
