import { groups } from 'd3-array';
import { perModel } from '../../../core/analysis/per-model';
import { allThreads, isMainThread, resourcesOfKind } from '../../../core/analysis/queries';
import { ActorKind, ResourceKind } from '../../../core/format/vocabulary';
import type { Model } from '../../../core/model/model';
import { actorName, siteOf } from '../../../core/model/names';
import type { ActorRow, ProcessRow, StackRow, StringRow } from '../../../core/model/rows';
import { NONE } from '../../../core/model/table';
import { lazyByKey } from '../../shared/lazy';

export interface TaskGroup {
  readonly name: string;
  readonly site?: string;
  readonly process: ProcessRow;
  /** `NONE` for the jobs of a pool of threads, and for tasks that never ran and have no obvious thread. */
  readonly thread: ActorRow;
  /** In the order of their starts. */
  readonly actors: ActorRow[];
}

/** More names than this that differ only in their numbers, such as `job-17`, are one group. */
export const NUMBERED_NAMES = 8;

export function patternOf(name: string): string {
  return name.replace(/0x[\da-f]+|\d+/gi, '#');
}

/** Threads that are one of several alike and serve no loop: any of them could have run a job. */
function poolThreads(model: Model): Set<ActorRow> {
  const { actors, resources } = model;
  const serving = new Set(
    resourcesOfKind(model, ResourceKind.Loop).map((loop) => resources.thread[loop]),
  );
  const alike = groups(
    allThreads(model).filter((thread) => !serving.has(thread) && !isMainThread(model, thread)),
    (thread) => `${actors.process[thread]} ${patternOf(actorName(model, thread))}`,
  );
  return new Set(alike.flatMap(([, threads]) => (threads.length > 1 ? threads : [])));
}

/** The tasks that share a thread, a name and a site. */
export const groupTasks = perModel((model): TaskGroup[] => {
  const { actors } = model;

  const firstByName = new Map<StringRow, ActorRow>();
  for (let actor = 0; actor < actors.length; actor++) {
    if (actors.kind[actor] === ActorKind.Thread) continue;

    if (!firstByName.has(actors.name[actor])) firstByName.set(actors.name[actor], actor);
  }

  const namesByPattern = new Map<string, number>();
  for (const actor of firstByName.values()) {
    const pattern = patternOf(actorName(model, actor));
    namesByPattern.set(pattern, (namesByPattern.get(pattern) ?? 0) + 1);
  }
  const groupName = lazyByKey((nameRow: StringRow) => {
    const name = actorName(model, firstByName.get(nameRow) as ActorRow);
    return (namesByPattern.get(patternOf(name)) ?? 0) > NUMBERED_NAMES ? patternOf(name) : name;
  });
  const siteOfStack = lazyByKey((stack: StackRow) => siteOf(model, stack));

  // Nested maps, since a key of text for each of a million tasks would cost more than all the rest.
  const found: TaskGroup[] = [];
  const groupAt = lazyByKey((home: number) =>
    lazyByKey((name: string) =>
      lazyByKey((site: string | undefined) => {
        const [thread, process] = home >= 0 ? [home, actors.process[home]] : [NONE, -home - 2];
        const group: TaskGroup = { name, site, process, thread, actors: [] };
        found.push(group);
        return group;
      }),
    ),
  );
  const pooled = poolThreads(model);
  const lastByName = new Map<StringRow, { home: number; stack: StackRow; group: TaskGroup }>();
  for (let task = 0; task < actors.length; task++) {
    if (actors.kind[task] === ActorKind.Thread) continue;
    const parent = actors.parent[task];
    let thread = actors.thread[task];
    if (thread === NONE && parent !== NONE) thread = actors.thread[parent];
    const home = thread === NONE || pooled.has(thread) ? -actors.process[task] - 2 : thread;
    const name = actors.name[task];
    const stack = actors.stack[task];
    // Most tasks are of the same group as the last one of their name.
    let last = lastByName.get(name);
    if (last?.home !== home || last.stack !== stack) {
      last = { home, stack, group: groupAt(home)(groupName(name))(siteOfStack(stack)) };
      lastByName.set(name, last);
    }
    last.group.actors.push(task);
  }
  for (const group of found) group.actors.sort((a, b) => actors.start[a] - actors.start[b]);
  return found;
});

export function overlapInTime({ actors }: Model, tasks: readonly ActorRow[]): boolean {
  return tasks.some((task, at) => at > 0 && actors.start[task] < actors.end[tasks[at - 1]]);
}

/** Puts tasks into as few rows as will keep them apart, each in the first row that is free. */
export function packTasks({ actors }: Model, tasks: readonly ActorRow[]): ActorRow[][] {
  // A tree over the rows, in which each node has the earliest time that a row below it is free.
  const leaves = 2 ** Math.ceil(Math.log2(tasks.length));
  const freeAt = new Float64Array(2 * leaves).fill(-Infinity);
  const rows: ActorRow[][] = [];
  for (const task of tasks) {
    let node = 1;
    while (node < leaves) node = 2 * node + (freeAt[2 * node] <= actors.start[task] ? 0 : 1);
    (rows[node - leaves] ??= []).push(task);
    freeAt[node] = actors.end[task];
    for (node >>= 1; node > 0; node >>= 1) {
      freeAt[node] = Math.min(freeAt[2 * node], freeAt[2 * node + 1]);
    }
  }
  return rows;
}
