import type { RequestBox } from '../../shared/latency';
import type { OpenTrace } from '../open-trace';
import { keepingLast } from '../panels/keeping-last';
import { chosenRoute } from './routes';
import { scattersFor } from './scatters';

/** The requests within a box of the latency chart, in the order of their starts. */
export const requestsInBox = keepingLast((trace: OpenTrace, box: RequestBox): Uint32Array => {
  const route = trace.analysis.routes.at(chosenRoute(trace, box.route));
  if (!route) return new Uint32Array(0);
  const { all, of } = scattersFor(trace.model, route);
  const scatter = box.isOneRoute ? of(route) : all;
  const rows = new Uint32Array(scatter.rows.length);
  let count = 0;
  scatter.each(box.start, box.end, (request, ms) => {
    if (ms >= box.least && ms <= box.most) rows[count++] = request;
  });
  return rows.slice(0, count);
});
