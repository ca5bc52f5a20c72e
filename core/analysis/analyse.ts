import type { Model } from '../model/model';
import { findBlindSpots } from './blind-spots';
import { findFindings } from './findings/find-findings';
import type { Finding } from './findings/finding';
import { findSeries } from './periodic/find-series';
import type { Series } from './periodic/series';
import { findRoutes, type Route } from './requests/routes';
import { totalFunctions } from './totals/function-totals';
import { totalRunningLines, totalWaitingLines } from './totals/line-totals';
import { totalLocks } from './totals/lock-totals';
import { totalTasks } from './totals/task-totals';
import { totalGil, totalThreads } from './totals/thread-totals';
import type {
  FunctionTotals,
  GilTotals,
  LockTotals,
  RunningLine,
  TaskTotals,
  ThreadTotals,
  WaitingLine,
} from './totals/totals';
import { findOpenWaits, type OpenWait } from './waits/open-waits';

/** All that Weft concludes from a trace, as plain data. Lists have the worst first. */
export interface Analysis {
  readonly series: readonly Series[];
  readonly routes: readonly Route[];
  readonly findings: readonly Finding[];
  /** What the program does to itself on purpose, or without harm to anyone who is seen. */
  readonly notes: readonly Finding[];
  readonly waits: readonly WaitingLine[];
  readonly openWaits: readonly OpenWait[];
  readonly lines: readonly RunningLine[];
  /** What the trace cannot show, in sentences. */
  readonly blindSpots: readonly string[];
  readonly tasks: readonly TaskTotals[];
  readonly threads: readonly ThreadTotals[];
  readonly locks: readonly LockTotals[];
  readonly functions: readonly FunctionTotals[];
  readonly gil: GilTotals | null;
}

/** Pauses between its parts, so that a viewer can answer questions while a large trace is analysed. */
export function* analyseInParts(
  model: Model,
  picked: readonly Series[] = [],
): Generator<void, Analysis> {
  const series = [...picked, ...findSeries(model)];
  yield;
  const routes = yield* findRoutes(model);
  const { findings, notes } = yield* findFindings(model, series, routes);
  const waits = totalWaitingLines(model);
  yield;
  const tasks = totalTasks(model);
  yield;
  const threads = totalThreads(model);
  yield;
  const locks = totalLocks(model);
  yield;
  return {
    series,
    routes,
    findings,
    notes,
    waits,
    openWaits: findOpenWaits(model),
    lines: totalRunningLines(model),
    blindSpots: findBlindSpots(model, routes),
    tasks,
    threads,
    locks,
    functions: totalFunctions(model),
    gil: totalGil(model),
  };
}

/** `picked` are series that the reader chose, to be reported with those that are found. */
export function analyse(model: Model, picked: readonly Series[] = []): Analysis {
  const parts = analyseInParts(model, picked);
  for (let part = parts.next(); ; part = parts.next()) if (part.done) return part.value;
}

export interface Analysed {
  readonly model: Model;
  readonly analysis: Analysis;
}
