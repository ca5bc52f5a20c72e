/** The report as `weft report --json` prints it. Its fields are a contract: add, never rename. */
import type { Milliseconds, Model } from '../model/model';
import { resourceName, siteOf, textOf } from '../model/names';
import { NONE } from '../model/table';
import type { Analysis } from './analyse';
import { type Blame, Cause, CAUSE_NAMES, type CauseName } from './causes/cause';
import type { Finding } from './findings/finding';
import { partsOf, type Series } from './periodic/series';
import { stackBehind, storyBehind } from './requests/request-causes';
import type { Route } from './requests/routes';
import type {
  FunctionTotals,
  GilTotals,
  LockTotals,
  RunningLine,
  TaskTotals,
  ThreadTotals,
  WaitingLine,
} from './totals/totals';
import type { OpenWait } from './waits/open-waits';
import { culpritName } from './wording';

export interface ReportedCause {
  readonly kind: CauseName;
  readonly culprit: string | null;
  readonly ms: Milliseconds;
  readonly resource?: string;
  readonly site?: string;
}

export interface ReportedRoute extends Pick<
  Route,
  | 'name'
  | 'site'
  | 'count'
  | 'followed'
  | 'unfinished'
  | 'failed'
  | 'durationMs'
  | 'socketMs'
  | 'meanMs'
> {
  readonly causes: readonly ReportedCause[];
  readonly slowCauses: readonly ReportedCause[];
  readonly summary: string;
}

/** What only the window needs, to find a thing on the timeline. */
type Place = 'actor' | 'stack' | 'start' | 'end';

export interface ReportedSeries extends Pick<
  Series,
  'name' | 'site' | 'schedule' | 'periodMs' | 'periodInferred' | 'origin' | 'jitterMs' | 'driftMs'
> {
  readonly ticks: number;
  readonly causes: readonly ReportedCause[];
  readonly startMs: Milliseconds;
  readonly endMs: Milliseconds;
  readonly worstTick: { readonly timeMs: Milliseconds; readonly causes: readonly ReportedCause[] };
  readonly overdueMs?: Milliseconds;
}

export interface Report {
  readonly schema: 1;
  readonly durationMs: Milliseconds;
  readonly complete: boolean;
  readonly droppedEvents: number;
  readonly warnings: readonly string[];
  readonly processes: readonly { pid: string; name: string; runtime: string }[];
  readonly threads: readonly (Omit<ThreadTotals, 'actor'> & { pid: string; tid: string })[];
  readonly tasks: readonly (Omit<TaskTotals, 'actors'> & { count: number })[];
  readonly locks: readonly Omit<LockTotals, 'resources' | 'longestWait'>[];
  readonly gil: GilTotals | null;
  readonly periodic: readonly ReportedSeries[];
  readonly findings: readonly Omit<Finding, 'stack' | 'actors' | 'resources'>[];
  readonly notes: Report['findings'];
  readonly requests: readonly ReportedRoute[];
  readonly jobs: readonly ReportedRoute[];
  readonly spans: readonly ReportedRoute[];
  readonly waits: readonly Omit<WaitingLine, Place>[];
  readonly openWaits: readonly Omit<OpenWait, Place>[];
  readonly lines: readonly Omit<RunningLine, Place>[];
  readonly blindSpots: readonly string[];
  readonly functions: readonly FunctionTotals[];
}

export function reportCause(model: Model, blame: Blame): ReportedCause {
  const resource = blame.resource === NONE ? undefined : resourceName(model, blame.resource);
  return {
    kind: CAUSE_NAMES[blame.cause],
    culprit: culpritName(model, blame),
    ms: blame.ms,
    resource,
  };
}

/** A cause of a request has its line, and I/O has what was called as its culprit. */
export function reportLineCause(model: Model, blame: Blame): ReportedCause {
  const cause = reportCause(model, blame);
  const called = blame.cause === Cause.Io ? storyBehind(model, blame)?.what : undefined;
  return {
    ...cause,
    culprit: called ?? cause.culprit,
    site: siteOf(model, stackBehind(model, blame)),
  };
}

function reportRoute(model: Model, route: Route): ReportedRoute {
  const { name, site, count, followed, unfinished, failed, durationMs, socketMs, meanMs } = route;
  return {
    name,
    site,
    count,
    followed,
    unfinished,
    failed,
    durationMs,
    socketMs,
    meanMs,
    causes: route.causes.map((blame) => reportLineCause(model, blame)),
    slowCauses: route.slowCauses.map((blame) => reportLineCause(model, blame)),
    summary: route.sentence,
  };
}

function reportSeries(model: Model, series: Series): ReportedSeries {
  const { name, site, schedule, periodMs, periodInferred, origin, jitterMs, driftMs, ticks } =
    series;
  return {
    name,
    site,
    schedule,
    periodMs,
    ticks: ticks.length,
    jitterMs,
    driftMs,
    causes: series.causes.map((blame) => reportCause(model, blame)),
    periodInferred,
    origin,
    startMs: ticks.time[0],
    endMs: ticks.time[ticks.length - 1],
    worstTick: {
      timeMs: ticks.time[series.worstTick],
      causes: partsOf(series, series.worstTick).map((blame) => reportCause(model, blame)),
    },
    overdueMs: series.overdue?.ms,
  };
}

export function reportFinding(finding: Finding): Report['findings'][number] {
  const { kind, summary, advice, involved, site, startMs, endMs, costMs } = finding;
  return { kind, summary, advice, involved, site, startMs, endMs, costMs };
}

export function toReport(model: Model, analysis: Analysis): Report {
  const { durationMs, complete, droppedEvents, warnings } = model.info;
  const routesOf = (origin: Route['origin']): ReportedRoute[] =>
    analysis.routes
      .filter((route) => route.origin === origin)
      .map((route) => reportRoute(model, route));
  return {
    schema: 1,
    durationMs,
    complete,
    droppedEvents,
    warnings,
    processes: model.processes.map(({ pid, name, runtime }) => ({ pid, name, runtime })),
    threads: analysis.threads.map(({ actor, ...totals }) => ({
      pid: model.processes[model.actors.process[actor]]?.pid ?? '',
      tid: textOf(model, model.actors.tid[actor]),
      ...totals,
    })),
    tasks: analysis.tasks.map(({ name, site, actors, ...totals }) => ({
      name,
      site,
      count: actors.length,
      ...totals,
    })),
    locks: analysis.locks.map(({ name, kind, site, contended, waitMs, longestWaitMs, waits }) => ({
      name,
      kind,
      site,
      contended,
      waitMs,
      longestWaitMs,
      waits,
    })),
    gil: analysis.gil,
    periodic: analysis.series.map((series) => reportSeries(model, series)),
    findings: analysis.findings.map(reportFinding).sort((a, b) => b.costMs - a.costMs),
    notes: analysis.notes.map(reportFinding),
    requests: routesOf('request'),
    jobs: routesOf('job'),
    spans: routesOf('span'),
    waits: analysis.waits.map(({ site, what, kind, count, totalMs, longestMs }) => ({
      site,
      what,
      kind,
      count,
      totalMs,
      longestMs,
    })),
    openWaits: analysis.openWaits.map(({ name, count, site, what, longestMs }) => ({
      name,
      count,
      site,
      what,
      longestMs,
    })),
    lines: analysis.lines.map(({ site, name, call, totalMs }) => ({ site, name, call, totalMs })),
    blindSpots: analysis.blindSpots,
    functions: analysis.functions,
  };
}
