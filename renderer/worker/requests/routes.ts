/** Which route the panel and the latency lane are about. */
import { requestOf, routeName } from '../../../core/analysis/requests/owners';
import type { Route } from '../../../core/analysis/requests/routes';
import type { RequestRow } from '../../../core/model/rows';
import { NONE } from '../../../core/model/table';
import type { RouteRow } from '../../shared/rows';
import type { OpenTrace } from '../open-trace';

/** Names a route in any version of a live trace, in which its row may change. */
export function routeKey({ origin, name }: Route): string {
  return `${origin} ${name}`;
}

export function routeOfRequest({ model, analysis }: OpenTrace, request: RequestRow): RouteRow {
  const { origin } = model.requests;
  const name = routeName(model, request);
  return analysis.routes.findIndex(
    (route) => route.name === name && origin[route.typical] === origin[request],
  );
}

/** The route that the worst finding held up, or else that of its culprit; or `NONE`. */
function troubledRoute(trace: OpenTrace): RouteRow {
  const worst = trace.analysis.findings.at(0);
  if (!worst) return NONE;
  const middle = (worst.startMs + worst.endMs) / 2;
  const request = [...worst.actors.slice(1, 2), ...worst.actors.slice(0, 1)]
    .map((actor) => requestOf(trace.model, actor, middle))
    .find((each) => each !== NONE);
  return request === undefined ? NONE : routeOfRequest(trace, request);
}

/** The route of a key. Without one it is that of the worst finding, or the one with the worst p99. */
export function chosenRoute(trace: OpenTrace, key: string | undefined): RouteRow {
  const wanted = trace.analysis.routes.findIndex((route) => routeKey(route) === key);
  return wanted === NONE ? Math.max(0, troubledRoute(trace)) : wanted;
}
