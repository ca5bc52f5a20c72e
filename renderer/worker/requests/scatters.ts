/** The dots of a route, and those of all routes of its kind. Each is made once for a trace. */
import { perModel } from '../../../core/analysis/per-model';
import type { Route } from '../../../core/analysis/requests/routes';
import { Outcome } from '../../../core/format/vocabulary';
import type { Milliseconds, Model } from '../../../core/model/model';
import { RowIndex } from '../../../core/model/row-index';
import type { RequestOrigin } from '../../../core/model/schema';
import { NONE } from '../../../core/model/table';
import type { LatencyAxis } from '../../shared/latency';
import { lazyByKey } from '../../shared/lazy';
import { Scatter, type Stretches } from '../pictures/scatter';
import { wentWrong } from './request-words';

/** The axis spans from one to five powers of ten. */
const RATIOS = { least: 10, most: 1e5 };
const SHORTEST_MS = 1e-2;
/** The kernel counts a socket's time in steps of up to 10 ms, so less than this may be nothing. */
const NOTABLE_SOCKET_MS = 25;

export interface Scatters {
  readonly axis: LatencyAxis;
  readonly all: Scatter;
  readonly wrong: Scatter;
  /** The wait in the socket of those that lay there for longer than they then took. */
  readonly unread: Scatter;
  readonly longestUnread: Milliseconds;
  readonly of: (route: Route) => Scatter;
}

function extentOf(rows: Uint32Array, { lengthOf }: Stretches): [Milliseconds, Milliseconds] {
  let [least, most] = [Infinity, SHORTEST_MS];
  for (let at = 0; at < rows.length; at++) {
    const ms = lengthOf(rows[at]);
    if (ms < least) least = ms;
    if (ms > most) most = ms;
  }
  return [least, most];
}

const byOrigin = perModel((model) =>
  lazyByKey((origin: RequestOrigin): Scatters => {
    const { requests } = model;
    const { start, end, queued } = requests;
    const served: Stretches = {
      startOf: (row) => start[row],
      lengthOf: (row) => end[row] - start[row],
    };
    const inSocket: Stretches = {
      startOf: (row) => start[row] - queued[row],
      lengthOf: (row) => queued[row],
    };
    const keys = new Int32Array(requests.length).map((_, row) =>
      requests.origin[row] === origin && requests.outcome[row] !== Outcome.Lost ? 0 : NONE,
    );
    const rows = new RowIndex(keys, 1, start).of(0);
    const unread = rows
      .filter((row) => queued[row] >= NOTABLE_SOCKET_MS && queued[row] > served.lengthOf(row))
      .sort((a, b) => inSocket.startOf(a) - inSocket.startOf(b));
    const [least, longest] = extentOf(rows, served);
    const [, longestUnread] = extentOf(unread, inSocket);
    const most = Math.max(longest, longestUnread);
    const axis = {
      least: Math.min(most / RATIOS.least, Math.max(least, most / RATIOS.most)),
      most,
    };
    const scatterOf = (some: Uint32Array): Scatter => new Scatter(some, served, axis);
    return {
      axis,
      all: scatterOf(rows),
      wrong: scatterOf(rows.filter((row) => wentWrong(model, row))),
      unread: new Scatter(unread, inSocket, axis),
      longestUnread,
      of: lazyByKey((route: Route) => scatterOf(route.requests)),
    };
  }),
);

/** Requests, jobs and spans each have a chart of their own. */
export function scattersFor(model: Model, route: Route): Scatters {
  return byOrigin(model)(model.requests.origin[route.typical]);
}
