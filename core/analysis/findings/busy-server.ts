/** A server whose threads or processes are all taken: new requests lie in their sockets meanwhile. */
import { greatest, group, sum } from 'd3-array';
import { ResourceKind } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { siteOf } from '../../model/names';
import type { RequestRow } from '../../model/rows';
import { peakOf } from '../../model/stretches';
import { NONE } from '../../model/table';
import { formatCount, formatDuration } from '../../text/units';
import { Cause } from '../causes/cause';
import { homeLoop } from '../causes/wakers';
import { isKind, overlap, type Stretch } from '../queries';
import { routeName } from '../requests/owners';
import { POOL } from '../thresholds';
import { bestStack } from '../user-path';
import { sentences } from '../wording';
import type { Context, Draft } from './finding';
import { isColdStart, isLineTold } from './harm';
import { describeSpending, spendingOf } from './spending';

const MOST_STUDIED = 16;

/** Requests on a loop wait for the loop, which has findings of its own. */
function takesThread(model: Model, request: RequestRow): boolean {
  return !isKind(model, homeLoop(model, model.requests.actor[request]), ResourceKind.Loop);
}

export function busyServers(model: Model, context: Context): Draft[] {
  const { start, end, queued, actor } = model.requests;
  const all = context.routes
    .filter(({ origin }) => origin === 'request')
    .map((route) => route.requests);
  const isKept = (row: RequestRow): boolean =>
    queued[row] >= POOL.longWaitMs && !isColdStart(model, row) && takesThread(model, row);
  const kept = all.flatMap((rows) => Array.from(rows.filter(isKept)));
  const victim = greatest(kept, (row) => queued[row]);
  if (victim === undefined) return [];
  const wait: Stretch = { start: Math.max(0, start[victim] - queued[victim]), end: start[victim] };
  const msOf = (row: RequestRow): Milliseconds => overlap(start[row], end[row], wait);
  const served = all.flatMap((rows) =>
    Array.from(rows.filter((row) => msOf(row) > 0 && takesThread(model, row))),
  );
  const workers = peakOf(served.map((row) => ({ start: start[row], end: end[row] })));
  // With workers idle for half of that time, the request waited for something else.
  if (sum(served, msOf) < (workers * queued[victim]) / 2) return [];
  const occupants = served
    .sort((a, b) => msOf(b) - msOf(a))
    .slice(0, MOST_STUDIED)
    .map((row) => {
      const within = { start: Math.max(start[row], wait.start), end: Math.min(end[row], wait.end) };
      const spending = spendingOf(model, actor[row], within);
      return {
        row,
        spending,
        stack: bestStack(model, [spending?.stack ?? NONE, model.requests.stack[row]]),
      };
    });
  const byLine = group(occupants, ({ stack }) => siteOf(model, stack));
  const [{ row, spending, stack }] =
    greatest(byLine.values(), (some) => sum(some, (each) => msOf(each.row))) ?? occupants;
  const isBurst = end[row] - start[row] < POOL.longWaitMs && queued[victim] < POOL.burstMs;
  if (isLineTold(model, context, stack)) return [];
  const costMs = sum(kept, (each) => queued[each]);
  return [
    {
      kind: 'pool-saturated',
      summary: sentences(
        `The server's ${workers === 1 ? 'one worker was' : `${workers} workers were`} taken up by ${routeName(model, row)}, ` +
          `which keeps a worker for ${formatDuration(end[row] - start[row])}${spending ? ` while it ${describeSpending(model, spending)}` : ''}.`,
        `That kept ${routeName(model, victim)} waiting for ${formatDuration(queued[victim])} before the server began on it.`,
        kept.length > 1 &&
          `${formatCount(kept.length, 'such wait')} add up to ${formatDuration(costMs)}.`,
      ),
      advice:
        'Each request keeps a worker for as long as it lasts. Make this one shorter, serve it from workers of its own or from an asynchronous server, or run more workers.',
      stack,
      startMs: wait.start,
      endMs: wait.end,
      costMs,
      actors: [actor[row], actor[victim]],
      resources: [],
      isHarmless: isBurst,
      dueTo: spending?.blame.cause === Cause.Io ? undefined : spending?.blame,
    },
  ];
}
