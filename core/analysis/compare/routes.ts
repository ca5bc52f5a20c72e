/** Compares the requests of two traces, route by route. */
import type { Milliseconds, Model } from '../../model/model';
import { formatCount, formatDuration } from '../../text/units';
import type { Blame } from '../causes/cause';
import { type ReportedCause, reportLineCause } from '../report';
import { describeCause } from '../requests/route-words';
import type { Route } from '../requests/routes';
import type { Pair } from './matching';
import { compareFigures, isChange, MARGINS, type Measure, moved } from './noise';

export interface RouteDigest extends Pick<
  Route,
  'name' | 'site' | 'count' | 'unfinished' | 'failed' | 'durationMs'
> {
  readonly causes: readonly ReportedCause[];
  readonly slowCauses: readonly ReportedCause[];
  /** The largest of each, in words. */
  readonly mainCause?: string;
  readonly mainSlowCause?: string;
}

export interface RouteComparison extends Pair<RouteDigest> {
  readonly name: string;
  readonly p50Ms: Measure;
  readonly p99Ms: Measure;
  /** The share of its requests that failed or were not finished, from 0 to 1. */
  readonly badShare: Measure;
}

/** With fewer requests the median is little more than one draw, and below a hundred so is the p99. */
const FEWEST_FOR_MEDIAN = 10;
const FEWEST_FOR_P99 = 100;
const BAD_SHARE_MARGIN = { factor: 2, amount: 0.05 };

export function digestRoutes(model: Model, routes: readonly Route[]): RouteDigest[] {
  const inWords = ([main]: readonly Blame[]): string | undefined =>
    main && describeCause(model, main);
  return routes
    .filter(({ origin }) => origin === 'request')
    .map(({ name, site, count, unfinished, failed, durationMs, causes, slowCauses }) => ({
      name,
      site,
      count,
      unfinished,
      failed,
      durationMs,
      causes: causes.map((blame) => reportLineCause(model, blame)),
      slowCauses: slowCauses.map((blame) => reportLineCause(model, blame)),
      mainCause: inWords(causes),
      mainSlowCause: inWords(slowCauses),
    }));
}

const badCount = ({ failed, unfinished }: RouteDigest): number => failed + unfinished;

function compareRoute(name: string, { before, after }: Pair<RouteDigest>): RouteComparison {
  const fewest = Math.min(before?.count ?? 0, after?.count ?? 0);
  const [p50, p99] = [
    fewest >= FEWEST_FOR_MEDIAN ? MARGINS.median : MARGINS.extreme,
    fewest >= FEWEST_FOR_P99 ? MARGINS.total : MARGINS.extreme,
  ];
  const shareOf = (side: RouteDigest | null) => side && badCount(side) / side.count;
  // A recording that stops under load always leaves a request unfinished.
  const badMargin = { ...BAD_SHARE_MARGIN, amount: Math.max(BAD_SHARE_MARGIN.amount, 2 / fewest) };
  return {
    name,
    before,
    after,
    p50Ms: compareFigures(before?.durationMs.p50, after?.durationMs.p50, p50),
    p99Ms: compareFigures(before?.durationMs.p99, after?.durationMs.p99, p99),
    badShare: compareFigures(shareOf(before), shareOf(after), badMargin),
  };
}

/** Routes are matched by their exact name. Those that changed come first, by how much. */
export function compareRoutes(
  before: readonly RouteDigest[],
  after: readonly RouteDigest[],
): RouteComparison[] {
  const [earlier, later] = [before, after].map(
    (side) => new Map(side.map((route) => [route.name, route])),
  );
  const size = (measure: Measure): Milliseconds =>
    isChange(measure) ? Math.abs((measure.after ?? 0) - (measure.before ?? 0)) : 0;
  const weight = ({ p50Ms, p99Ms, badShare }: RouteComparison): number =>
    Math.max(size(p50Ms), size(p99Ms), size(badShare));
  return [...new Set([...later.keys(), ...earlier.keys()])]
    .map((name) =>
      compareRoute(name, { before: earlier.get(name) ?? null, after: later.get(name) ?? null }),
    )
    .sort((a, b) => weight(b) - weight(a));
}

export function tellRoute({
  name,
  before,
  after,
  p50Ms,
  p99Ms,
  badShare,
}: RouteComparison): string[] {
  if (!before || !after) return [];
  const changes = Object.entries({ p50: p50Ms, p99: p99Ms }).filter(([, measure]) =>
    isChange(measure),
  );
  const told = [];
  if (changes.length > 0) {
    const [[figure, { change }]] = changes;
    const [slow, tense] = change === 'lower' ? [before, 'was'] : [after, 'is now'];
    const cause = figure === 'p50' ? slow.mainCause : (slow.mainSlowCause ?? slow.mainCause);
    const steady = figure === 'p99' ? ` (p50 is ${formatDuration(after.durationMs.p50)})` : '';
    told.push(
      `${changes.map(([which, measure]) => `its ${which} ${moved(measure)}`).join(', and ')}${steady}.`,
    );
    if (cause) told.push(`The main cause ${tense} ${cause}.`);
  }
  if (isChange(badShare)) {
    told.push(
      `${badCount(after)} of ${formatCount(after.count, 'request')} failed or did not finish, against ${badCount(before)} of ${before.count}.`,
    );
  }
  return told.length > 0 ? [`${name}: ${told.join(' ')}`] : [];
}
