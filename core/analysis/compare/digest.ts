/** What a comparison needs of a trace, as plain data that can leave the worker that holds it. */
import { group, max, sum } from 'd3-array';
import { ResourceKind } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { State } from '../../model/schema';
import type { Analysis } from '../analyse';
import { longestBlock } from '../budgets/longest-block';
import { isHeld, isInternal, resourcesOfKind } from '../queries';
import { type Report, reportFinding } from '../report';
import type { ThreadTotals } from '../totals/totals';
import { functionName } from '../wording';
import { type Identity, plainName } from './matching';
import { digestRoutes, type RouteDigest } from './routes';
import { digestSeries, type SeriesDigest } from './series-digest';

export interface LockDigest extends Identity {
  readonly kind: string;
  readonly contended: number;
  readonly waitMs: Milliseconds;
  readonly longestWaitMs: Milliseconds;
}

/** Tasks or threads that do the same thing. */
export interface TaskDigest extends Identity {
  readonly kind: 'thread' | 'task';
  readonly count: number;
  readonly runningMs: Milliseconds;
  readonly readyMs: Milliseconds;
  readonly blockedMs: Milliseconds;
}

/** A figure is `null` where the trace did not observe it. */
export interface Digest {
  readonly title: string;
  readonly durationMs: Milliseconds;
  readonly complete: boolean;
  readonly droppedEvents: number;
  readonly threads: number;
  readonly cpuMs: Milliseconds | null;
  /** Unlike CPU time, it includes the time that the system gave to other programs. */
  readonly runningMs: Milliseconds;
  readonly gilWaitMs: Milliseconds | null;
  readonly lockWaitMs: Milliseconds | null;
  readonly longestBlockMs: Milliseconds | null;
  readonly requests: readonly RouteDigest[];
  readonly periodic: readonly SeriesDigest[];
  readonly locks: readonly LockDigest[];
  readonly tasks: readonly TaskDigest[];
  readonly findings: Report['findings'];
}

function timeIn(
  { spans, index }: Model,
  threads: readonly ThreadTotals[],
  state: State,
): Milliseconds {
  const length = (span: number): Milliseconds =>
    spans.state[span] === state ? spans.end[span] - spans.start[span] : 0;
  return sum(threads, ({ actor }) => sum(index.spansByActor.of(actor), length));
}

function digestTasks(model: Model, { threads, tasks }: Analysis): TaskDigest[] {
  const { actors, index } = model;
  // The time of a thread that runs steps is told by its tasks.
  const own = threads.filter(
    ({ actor }) => !isInternal(model, actor) && index.stepsByThread.count(actor) === 0,
  );
  const fromThreads = [...group(own, ({ name }) => plainName(name)).values()].map(
    (alike): TaskDigest => ({
      name: alike[0].name,
      kind: 'thread',
      count: alike.length,
      runningMs: timeIn(model, alike, State.Running),
      readyMs: timeIn(model, alike, State.Ready),
      blockedMs: timeIn(model, alike, State.Blocked),
    }),
  );
  const fromTasks = tasks
    .filter(({ actors: [first] }) => !isInternal(model, first))
    .map(({ name, site, actors: rows, runningMs, readyMs, blockedMs }): TaskDigest => {
      const identity = { name, site, function: functionName(model, actors.stack[rows[0]]) };
      return { ...identity, kind: 'task', count: rows.length, runningMs, readyMs, blockedMs };
    });
  const cost = ({ runningMs, readyMs }: TaskDigest): number => runningMs + readyMs;
  return [...fromThreads, ...fromTasks].sort((a, b) => cost(b) - cost(a));
}

export function digest(model: Model, analysis: Analysis): Digest {
  const { series, threads } = analysis;
  const { title, durationMs, complete, droppedEvents } = model.info;
  const total = (field: 'cpuMs' | 'gilWaitMs' | 'lockWaitMs'): Milliseconds | null =>
    max(threads, (thread) => thread[field]) === undefined
      ? null
      : sum(threads, (thread) => thread[field]);
  const hasLoop = resourcesOfKind(model, ResourceKind.Loop).length > 0;
  const locks = analysis.locks
    .filter(({ resources }) => isHeld(model, resources[0]))
    .map(({ name, site, kind, contended, waitMs, longestWaitMs, resources }) => ({
      name,
      site,
      function: functionName(model, model.resources.stack[resources[0]]),
      kind,
      contended,
      waitMs,
      longestWaitMs,
    }));
  return {
    title,
    durationMs,
    complete,
    droppedEvents,
    threads: threads.length,
    cpuMs: total('cpuMs'),
    runningMs: timeIn(model, threads, State.Running),
    gilWaitMs: total('gilWaitMs'),
    lockWaitMs: total('lockWaitMs') === null ? null : sum(locks, ({ waitMs }) => waitMs),
    longestBlockMs: hasLoop ? (longestBlock(model, analysis).counted?.ms ?? 0) : null,
    requests: digestRoutes(model, analysis.routes),
    periodic: digestSeries(model, series),
    locks,
    tasks: digestTasks(model, analysis),
    findings: analysis.findings.map(reportFinding),
  };
}
