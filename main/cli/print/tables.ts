/** Totals by function, lock, thread and task: only the largest, and only those that the trace has. */
import type { Analysis } from '../../../core/analysis/analyse';
import { isHeld, isInternal, observes } from '../../../core/analysis/queries';
import { Feature } from '../../../core/format/vocabulary';
import type { Milliseconds, Model } from '../../../core/model/model';
import { baseName } from '../../../core/model/names';
import type { ActorRow, ProcessRow } from '../../../core/model/rows';
import { formatDuration } from '../../../core/text/units';
import { type Detail, table } from './layout';

/** A trace may have a million functions or tasks. */
const MOST_ROWS = 50;
/** Less than this is not worth a line. */
export const NOTABLE_MS = 1;
/** The runtime's own tasks are listed only if they took this share of the time. */
const NOTABLE_INTERNAL_SHARE = 0.1;

const duration = (ms: Milliseconds | undefined): string =>
  ms === undefined ? '' : formatDuration(ms);

const withSite = ({ name, site }: { name: string; site?: string }): string =>
  site && !name.includes(baseName(site)) ? `${name} (${baseName(site)})` : name;

/** Traces of other tools have slices and samples, and at best the steps of tasks. */
export function recordsWaits({ info, processes }: Model): boolean {
  return (
    info.format === 'weft' ||
    processes.some(({ features }) => features & (Feature.Locks | Feature.Gil))
  );
}

function locksTable(model: Model, { locks }: Analysis, detail: Detail): string {
  const rows = locks
    .filter(({ resources, waitMs }) => waitMs >= NOTABLE_MS && isHeld(model, resources[0]))
    .slice(0, Math.min(MOST_ROWS, detail.rows))
    .map(({ name, contended, waitMs, longestWaitMs, waits: [{ waiter, holder }] }) => [
      name,
      String(contended),
      duration(waitMs),
      duration(longestWaitMs),
      holder ? `${waiter} behind ${holder === waiter ? 'its own kind' : holder}` : waiter,
    ]);
  return table('lrrrl', ['Locks', 'waits', 'in all', 'longest', 'mostly'], rows);
}

function threadsTable(model: Model, { threads }: Analysis, detail: Detail): string {
  const processOf = (actor: ActorRow): ProcessRow => model.actors.process[actor];
  const own = threads.filter(({ actor }) => !observes(model, processOf(actor), Feature.Launcher));
  const isSeveral = own.some(({ actor }) => processOf(actor) !== processOf(own[0].actor));
  const rows = (own.length > 1 ? own : [])
    .slice(0, Math.min(MOST_ROWS, detail.rows))
    .map((thread) => [
      thread.name,
      isSeveral ? model.processes[processOf(thread.actor)].pid : '',
      ...[thread.cpuMs, thread.gilHeldMs, thread.gilWaitMs, thread.lockWaitMs].map(duration),
      recordsWaits(model) || thread.slices === 0 ? '' : String(thread.slices),
    ]);
  const heading = ['Threads', 'pid', 'CPU', 'had the GIL', 'GIL wait', 'lock wait', 'slices'];
  return table(
    'lrrrrrr',
    heading,
    rows.filter(([, , ...figures]) => figures.some(Boolean)),
  );
}

function tasksTable(model: Model, { tasks }: Analysis, detail: Detail): string {
  const rows = tasks
    .filter(({ actors, runningMs, readyMs }) =>
      isInternal(model, actors[0])
        ? runningMs >= NOTABLE_INTERNAL_SHARE * model.info.durationMs
        : runningMs + readyMs >= NOTABLE_MS,
    )
    .slice(0, Math.min(MOST_ROWS, detail.rows))
    .map((task) => [
      withSite(task),
      String(task.actors.length),
      String(task.steps),
      ...[task.runningMs, task.readyMs, task.blockedMs, task.ioMs].map(duration),
    ]);
  return table('lrrrrrr', ['Tasks', 'count', 'steps', 'running', 'ready', 'blocked', 'I/O'], rows);
}

export function functionsTable({ functions }: Analysis, detail: Detail): string {
  const rows = functions
    .slice(0, Math.min(MOST_ROWS, 2 * detail.rows))
    .map((each) => [
      withSite(each),
      duration(each.selfMs),
      ...(['slices', 'samples'] as const).map((source) =>
        each.source === source ? String(each.count) : '',
      ),
    ]);
  return table('lrrr', ['Where the time went', 'self', 'slices', 'samples'], rows);
}

export function totalsTables(model: Model, analysis: Analysis, detail: Detail): string[] {
  return [locksTable, threadsTable, tasksTable].map((tableOf) => tableOf(model, analysis, detail));
}
