import type { RequestBox } from '../../shared/latency';
import type { OpenTrace } from '../open-trace';
import { keepingLast } from '../panels/keeping-last';
import { chosenRoute } from './routes';
import { scattersFor } from './scatters';

/** The requests within a box of the latency chart. */
export const requestsInBox = keepingLast((trace: OpenTrace, box: RequestBox): Uint32Array => {
  const route = trace.analysis.routes.at(chosenRoute(trace, box.route));
  if (!route) return new Uint32Array(0);
  const { all, unread, of } = scattersFor(trace.model, route);
  const scatter = box.isOneRoute ? of(route) : all;
  const rows = new Uint32Array(scatter.rows.length);
  const fits = (ms: number): boolean => ms >= box.least && ms <= box.most;
  let count = 0;
  scatter.each(box.start, box.end, (request, ms) => {
    if (fits(ms)) rows[count++] = request;
  });
  if (!box.isOneRoute) {
    // A request has a second dot for its time in the socket, and the box may hold both.
    const { start, end } = trace.model.requests;
    unread.each(box.start, box.end, (request, ms) => {
      const isListed = start[request] <= box.end && fits(end[request] - start[request]);
      if (fits(ms) && !isListed) rows[count++] = request;
    });
  }
  return rows.slice(0, count);
});
