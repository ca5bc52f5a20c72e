/** A route is to its requests what a series is to its ticks. */
import { Outcome } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { siteOf } from '../../model/names';
import { floatsOf, RowIndex, sortedBy } from '../../model/row-index';
import type { RequestRow, StackRow } from '../../model/rows';
import { NONE } from '../../model/table';
import type { Blame } from '../causes/cause';
import { isFollowed } from '../pauses';
import { percentile } from '../statistics';
import { bestStack } from '../user-path';
import { routeName } from './owners';
import { excessCauses, meanCauses } from './request-causes';
import { routeSentence } from './route-words';

/** By `RequestOrigin`. */
const ORIGINS = ['request', 'job', 'span'] as const;

export interface Percentiles {
  readonly p50: Milliseconds;
  readonly p90: Milliseconds;
  readonly p99: Milliseconds;
  readonly max: Milliseconds;
}

/** The requests, the jobs or the API's spans of one name. */
export interface Route {
  readonly name: string;
  readonly origin: (typeof ORIGINS)[number];
  /** The handler, where it is known. */
  readonly site?: string;
  readonly stack: StackRow;
  /** Rows of the requests, by their start. */
  readonly requests: Uint32Array;
  readonly count: number;
  /** Those that the client gave up on, or that were still open at the end. */
  readonly unfinished: number;
  /** Those whose waits were followed, from which the causes are worked out. */
  readonly followed: number;
  /** Those that raised, or were answered with a status from 500. */
  readonly failed: number;
  /** An unfinished request counts with the time it has had, once that is above the median. */
  readonly durationMs: Percentiles;
  /** The time in the socket before the program read it, of those for which that was measured. */
  readonly socketMs?: Percentiles;
  /** Of the mean request, the largest first. They add up to `meanMs`. */
  readonly causes: readonly Blame[];
  readonly meanMs: Milliseconds;
  /** What the slowest 5% spent beyond a typical one. They add up to `slowMs - typicalMs`. */
  readonly slowCauses: readonly Blame[];
  readonly slowMs: Milliseconds;
  readonly typicalMs: Milliseconds;
  readonly typical: RequestRow;
  readonly slowest: RequestRow;
  /** What the slow ones do that the typical ones don't. */
  readonly sentence: string;
}

const SLOW_SHARE = 0.05;
/** The typical requests are this share of all, around the median. */
const TYPICAL_SHARE = 0.2;
const FIRST_SERVER_ERROR = 500;

export function isFinished({ requests }: Model, request: RequestRow): boolean {
  const outcome = requests.outcome[request];
  return outcome === Outcome.Done || outcome === Outcome.Failed;
}

function percentilesOf(sorted: Float64Array): Percentiles {
  const [p50, p90, p99, max] = [0.5, 0.9, 0.99, 1].map((share) => percentile(sorted, share));
  return { p50, p90, p99, max };
}

/** The requests that count for the percentiles, the quickest first. */
function byDuration(model: Model, rows: Uint32Array, lengths: Float64Array): Uint32Array {
  const sorted = sortedBy(rows, lengths);
  if (sorted.every((row) => isFinished(model, row))) return sorted;
  const finished = sorted.filter((row) => isFinished(model, row));
  const usual = finished.length > 0 ? lengths[percentile(finished, 0.5)] : 0;
  return sorted.filter((row) => isFinished(model, row) || lengths[row] >= usual);
}

function measureRoute(model: Model, rows: Uint32Array, lengths: Float64Array): Route {
  const { requests } = model;
  const sorted = byDuration(model, rows, lengths);
  const meanOf = (some: Uint32Array): Milliseconds =>
    some.reduce((total, row) => total + lengths[row], 0) / some.length;
  const middle = Math.ceil(sorted.length / 2) - 1;
  const reach = Math.floor((sorted.length * TYPICAL_SHARE) / 2);
  const typicals = sorted.subarray(middle - reach, middle + reach + 1);
  const slow = sorted.subarray(sorted.length - Math.ceil(sorted.length * SLOW_SHARE));
  const isWhole = (row: RequestRow): boolean => isFollowed(model, row);
  const typical = isWhole(sorted[middle])
    ? sorted[middle]
    : (typicals.find(isWhole) ?? sorted[middle]);
  const slowest = slow.findLast(isWhole) ?? sorted[sorted.length - 1];
  const queued = floatsOf(rows, (row) => requests.queued[row]).sort();
  // NaN, for a time that was not measured, sorts last.
  const measured = queued.subarray(0, queued.findLastIndex((ms) => ms >= 0) + 1);
  const stack = bestStack(model, [requests.stack[typical], requests.stack[slowest]]);
  const hasFailed = (row: RequestRow): boolean =>
    requests.outcome[row] === Outcome.Failed || requests.status[row] >= FIRST_SERVER_ERROR;
  const route = {
    name: routeName(model, typical),
    origin: ORIGINS[requests.origin[typical]],
    site: siteOf(model, stack),
    stack,
    requests: rows,
    count: rows.length,
    unfinished: rows.filter((row) => !isFinished(model, row)).length,
    followed: rows.reduce((count, row) => count + Number(isWhole(row)), 0),
    failed: rows.filter(hasFailed).length,
    durationMs: percentilesOf(floatsOf(sorted, (row) => lengths[row])),
    socketMs: measured.length > 0 ? percentilesOf(measured) : undefined,
    causes: meanCauses(model, sorted),
    meanMs: meanOf(sorted),
    slowCauses: excessCauses(model, meanCauses(model, slow), meanCauses(model, typicals)),
    slowMs: meanOf(slow),
    typicalMs: meanOf(typicals),
    typical,
    slowest,
  };
  return { ...route, sentence: routeSentence(model, route) };
}

/** Requests before jobs and spans, and among each the worst p99 first. Pauses after each route. */
export function* findRoutes(model: Model): Generator<void, Route[]> {
  const { requests } = model;
  const lengths = requests.end.map((end, row) => end - requests.start[row]);
  const groups = new Map<number, number>();
  const groupOf = new Int32Array(requests.length).map((_, row) => {
    if (requests.outcome[row] === Outcome.Lost) return NONE;
    const key = (requests.name[row] + 1) * ORIGINS.length + requests.origin[row];
    if (!groups.has(key)) groups.set(key, groups.size);
    return groups.get(key) ?? NONE;
  });
  const index = new RowIndex(groupOf, groups.size, requests.start);
  const routes = [];
  for (let each = 0; each < groups.size; each++) {
    routes.push(measureRoute(model, index.of(each), lengths));
    yield;
  }
  const rank = ({ origin }: Route): number => ORIGINS.indexOf(origin);
  return routes.sort((a, b) => rank(a) - rank(b) || b.durationMs.p99 - a.durationMs.p99);
}
