/** The dots of a route, and those of all routes of its kind. Each is made once for a trace. */
import { perModel } from '../../../core/analysis/per-model';
import type { Route } from '../../../core/analysis/requests/routes';
import { Outcome } from '../../../core/format/vocabulary';
import type { Model } from '../../../core/model/model';
import { RowIndex } from '../../../core/model/row-index';
import type { RequestOrigin } from '../../../core/model/schema';
import { NONE } from '../../../core/model/table';
import type { LatencyAxis } from '../../shared/latency';
import { lazyByKey } from '../../shared/lazy';
import { Scatter } from '../pictures/scatter';
import { wentWrong } from './request-words';

/** The axis spans from one to five powers of ten. */
const RATIOS = { least: 10, most: 1e5 };
const SHORTEST_MS = 1e-2;

export interface Scatters {
  readonly axis: LatencyAxis;
  readonly all: Scatter;
  readonly wrong: Scatter;
  readonly of: (route: Route) => Scatter;
}

function axisOf({ requests: { start, end } }: Model, rows: Uint32Array): LatencyAxis {
  let [least, most] = [Infinity, SHORTEST_MS];
  for (let at = 0; at < rows.length; at++) {
    const ms = end[rows[at]] - start[rows[at]];
    if (ms < least) least = ms;
    if (ms > most) most = ms;
  }
  return { least: Math.min(most / RATIOS.least, Math.max(least, most / RATIOS.most)), most };
}

const byOrigin = perModel((model) =>
  lazyByKey((origin: RequestOrigin): Scatters => {
    const { requests } = model;
    const keys = new Int32Array(requests.length).map((_, row) =>
      requests.origin[row] === origin && requests.outcome[row] !== Outcome.Lost ? 0 : NONE,
    );
    const rows = new RowIndex(keys, 1, requests.start).of(0);
    const axis = axisOf(model, rows);
    const scatterOf = (some: Uint32Array): Scatter => new Scatter(requests, some, axis);
    return {
      axis,
      all: scatterOf(rows),
      wrong: scatterOf(rows.filter((row) => wentWrong(model, row))),
      of: lazyByKey((route: Route) => scatterOf(route.requests)),
    };
  }),
);

/** Requests, jobs and spans each have a chart of their own. */
export function scattersFor(model: Model, route: Route): Scatters {
  return byOrigin(model)(model.requests.origin[route.typical]);
}
