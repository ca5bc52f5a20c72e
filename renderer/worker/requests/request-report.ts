/** What the Requests panel says of a route, and of one of its requests. */
import { greatest } from 'd3-array';
import type { Route } from '../../../core/analysis/requests/routes';
import type { Milliseconds } from '../../../core/model/model';
import type { RequestRow } from '../../../core/model/rows';
import { NONE } from '../../../core/model/table';
import type { RequestBox } from '../../shared/latency';
import type { RouteRow } from '../../shared/rows';
import type { OpenTrace } from '../open-trace';
import { type Stack, stackOf } from '../panels/stack';
import { requestsInBox } from './boxes';
import { outcomeOf } from './request-words';
import { chosenRoute, routeKey, routeOfRequest } from './routes';
import { waterfallOf, type WaterfallStep } from './waterfall';

export interface RouteReport extends Pick<
  Route,
  | 'name'
  | 'origin'
  | 'count'
  | 'failed'
  | 'unfinished'
  | 'followed'
  | 'durationMs'
  | 'socketMs'
  | 'sentence'
  | 'slowest'
> {
  readonly row: RouteRow;
  readonly key: string;
}

export interface RequestReport {
  readonly route: RouteReport;
  readonly request: RequestRow;
  readonly ms: Milliseconds;
  readonly typicalMs: Milliseconds;
  readonly outcome: string;
  /** The time in the socket before `ms` began; NaN where that was not measured. */
  readonly socketMs: Milliseconds;
  readonly steps: readonly WaterfallStep[];
  /** The step to look at first: the one that took the most beyond a typical request. */
  readonly worstStep: number;
  readonly handler?: Stack;
}

/** A request is slower than usual from this many times the typical one. */
const SLOWER = 1.5;

/** The first of these that is given decides which request is meant. */
export interface RequestChoice {
  readonly request?: RequestRow;
  /** Each of these stands for its slowest request. */
  readonly box?: RequestBox;
  readonly route?: string;
}

function chosenRequest(trace: OpenTrace, { request, box, route }: RequestChoice): RequestRow {
  const { start, end } = trace.model.requests;
  if (request !== undefined && trace.has({ kind: 'request', row: request })) return request;
  const slowest = box && greatest(requestsInBox(trace, box), (row) => end[row] - start[row]);
  return slowest ?? trace.analysis.routes.at(chosenRoute(trace, route))?.slowest ?? NONE;
}

export function requestReport(trace: OpenTrace, choice: RequestChoice): RequestReport | undefined {
  const { model, analysis } = trace;
  const { start, end, queued, stack } = model.requests;
  const request = chosenRequest(trace, choice);
  const row = request === NONE ? NONE : routeOfRequest(trace, request);
  if (row === NONE) return undefined;
  const route = analysis.routes[row];
  const {
    name,
    origin,
    count,
    failed,
    unfinished,
    followed,
    durationMs,
    socketMs,
    sentence,
    slowest,
    typical,
  } = route;
  const steps = waterfallOf(trace, request, typical);
  const [ms, typicalMs] = [request, typical].map((each) => end[each] - start[each]);
  // In a request that is no slower than usual, the longest step is the one of interest.
  const weight = ms > SLOWER * typicalMs ? 1 : 0;
  const worst = greatest(
    steps.filter(({ place }) => place),
    (step) => step.own.ms - weight * step.typical.ms,
  );
  return {
    route: {
      row,
      key: routeKey(route),
      name,
      origin,
      count,
      failed,
      unfinished,
      followed,
      durationMs,
      socketMs,
      sentence,
      slowest,
    },
    request,
    ms,
    typicalMs,
    outcome: outcomeOf(model, request),
    socketMs: queued[request],
    steps,
    worstStep: worst ? steps.indexOf(worst) : 0,
    handler: stackOf(model, stack[request] === NONE ? route.stack : stack[request], 'Handled at'),
  };
}
