import { rollup, sum } from 'd3-array';
import { CAUSE_NAMES } from '../../../core/analysis/causes/cause';
import { routeName } from '../../../core/analysis/requests/owners';
import type { Route } from '../../../core/analysis/requests/routes';
import { describeCause } from '../../../core/analysis/requests/route-words';
import type { Model } from '../../../core/model/model';
import { causeToken } from '../../shared/colors';
import type { RequestBox } from '../../shared/latency';
import { lazyByKey } from '../../shared/lazy';
import type { OpenTrace } from '../open-trace';
import type { Share } from '../panels/places';
import { requestsInBox } from '../requests/boxes';
import { outcomeOf } from '../requests/request-words';
import { duration, type TableSource } from './table';

/** One share for each kind of cause, named after the largest of that kind. */
function causeBar(model: Model, { causes }: Route): Share[] {
  const kinds = rollup(
    causes,
    (alike): Share => ({
      text: `${describeCause(model, alike[0])}${alike.length > 1 ? ' and the like' : ''}`,
      ms: sum(alike, ({ ms }) => ms),
      token: causeToken(CAUSE_NAMES[alike[0].cause]),
    }),
    ({ cause }) => cause,
  );
  return [...kinds].sort(([a], [b]) => a - b).map(([, share]) => share);
}

/** The worst p99 first, as the analysis has them. A row leads to the slowest of its requests. */
export function routeTable({ model, analysis: { routes } }: OpenTrace): TableSource {
  const nameOf = ({ name, origin }: Route): string =>
    origin === routes[0].origin ? name : `${name} (${origin})`;
  return {
    length: routes.length,
    columns: [
      {
        label: routes.at(0)?.origin === 'request' ? 'Route' : 'Name',
        kind: 'text',
        grow: 3,
        value: (row) => nameOf(routes[row]),
      },
      { label: 'Count', kind: 'count', value: (row) => routes[row].count },
      duration('p50', (row) => routes[row].durationMs.p50),
      duration('p99', (row) => routes[row].durationMs.p99, '--border-strong'),
      {
        label: 'Causes',
        kind: 'duration',
        hint: 'What the mean request spends its time on',
        value: (row) => routes[row].meanMs,
        shares: lazyByKey((row) => causeBar(model, routes[row])),
      },
    ],
    placeOf: (row) => ({ subject: { kind: 'request', row: routes[row].slowest } }),
  };
}

export function requestTable(trace: OpenTrace, box: RequestBox): TableSource {
  const { model } = trace;
  const { start, end } = model.requests;
  const rows = requestsInBox(trace, box);
  return {
    length: rows.length,
    sortedBy: ['Duration'],
    columns: [
      { label: 'Name', kind: 'text', grow: 3, value: (row) => routeName(model, rows[row]) },
      { label: 'Outcome', kind: 'text', grow: 1.5, value: (row) => outcomeOf(model, rows[row]) },
      { label: 'Start', kind: 'time', value: (row) => start[rows[row]] },
      duration('Duration', (row) => end[rows[row]] - start[rows[row]], '--border-strong'),
    ],
    placeOf: (row) => ({ subject: { kind: 'request', row: rows[row] } }),
  };
}
