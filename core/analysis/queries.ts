/** Small questions that several analyses ask of the model. */
import { group } from 'd3-array';
import { ActorFlag, ActorKind, type NoticeKind, Outcome, ResourceKind } from '../format/vocabulary';
import type { Milliseconds, Model } from '../model/model';
import { firstAfter, rowAt } from '../model/row-index';
import type {
  ActorRow,
  FrameRow,
  HoldRow,
  NoticeRow,
  ProcessRow,
  ResourceRow,
  StackRow,
  WaitRow,
} from '../model/rows';
import { HoldFlag, WaitKind } from '../model/schema';
import type { Stretch } from '../model/stretches';
import { NONE } from '../model/table';
import { perModel } from './per-model';

export { isUserStack } from '../model/call-names';
export { rowAt } from '../model/row-index';
export { lengthOf, overlap, type Stretch } from '../model/stretches';

export function isMainThread(model: Model, actor: ActorRow): boolean {
  return (model.actors.flags[actor] & ActorFlag.Main) !== 0;
}

export function isThread(model: Model, actor: ActorRow): boolean {
  return model.actors.kind[actor] === ActorKind.Thread;
}

export function isInternal(model: Model, actor: ActorRow): boolean {
  return (model.actors.flags[actor] & ActorFlag.Internal) !== 0;
}

export function isKind(model: Model, resource: ResourceRow, kind: ResourceKind): boolean {
  return resource !== NONE && model.resources.kind[resource] === kind;
}

/** Whether a resource is a lock that one at a time may hold. */
export function isMutex(model: Model, resource: ResourceRow): boolean {
  if (resource === NONE) return false;
  switch (model.resources.kind[resource]) {
    case ResourceKind.Lock:
    case ResourceKind.ReentrantLock:
      return true;
    case ResourceKind.Semaphore:
      return model.resources.capacity[resource] === 1;
    case ResourceKind.Atomics:
      return model.index.holdsByResource.count(resource) > 0;
    default:
      return false;
  }
}

/** Whether those who wait for a resource wait for its holders, rather than for a signal. */
export function isHeld(model: Model, resource: ResourceRow): boolean {
  return (
    isMutex(model, resource) ||
    isKind(model, resource, ResourceKind.Semaphore) ||
    isKind(model, resource, ResourceKind.Pool)
  );
}

/** Whether the trace shows who held a resource that others waited for. */
export function hasHolders(model: Model, resource: ResourceRow): boolean {
  return isHeld(model, resource) && model.index.holdsByResource.count(resource) > 0;
}

/** Whether any of the `Feature` bits was observed in a process. */
export function observes(model: Model, process: ProcessRow, features: number): boolean {
  return process !== NONE && (model.processes[process].features & features) !== 0;
}

/** A number from 0 that is equal for actors of equal names. */
export function nameKey(model: Model, actor: ActorRow): number {
  if (actor === NONE) return 0;
  const { name, tid } = model.actors;
  return 2 + (name[actor] === NONE ? tid[actor] : name[actor]);
}

/** The frame of the user's own code in a stack, or `NONE`. */
export function siteFrame(model: Model, stack: StackRow): FrameRow {
  return stack === NONE ? NONE : model.stacks.site[stack];
}

/** The spans of an actor that touch a stretch. */
export function spansDuring(
  { spans, index }: Model,
  actor: ActorRow,
  { start, end }: Stretch,
): Uint32Array {
  const rows = index.spansByActor.of(actor);
  return rows.subarray(firstAfter(rows, spans.end, start), firstAfter(rows, spans.start, end));
}

/** The step that a thread is in at `time`, as a row of the holds; or `NONE`. */
export function stepOfThread(model: Model, thread: ActorRow, time: Milliseconds): HoldRow {
  return rowAt(model.index.stepsByThread.of(thread), model.holds, time);
}

/** The few tasks that ran on more than one thread. */
const migrants = perModel(({ holds, actors }) => {
  const found = new Set<number>();
  for (let hold = 0; hold < holds.length; hold++) {
    const [actor, thread] = [holds.actor[hold], holds.thread[hold]];
    if (holds.flags[hold] & HoldFlag.Step && thread !== actors.thread[actor]) found.add(actor);
  }
  return found;
});

/** The thread on which a task runs at `time`, or last ran before it. */
export function threadOf(model: Model, actor: ActorRow, time: Milliseconds): ActorRow {
  const { actors, holds, index } = model;
  if (isThread(model, actor)) return actor;
  if (!migrants(model).has(actor)) return actors.thread[actor];
  const rows = index.holdsByActor.of(actor);
  for (let at = firstAfter(rows, holds.start, time) - 1; at >= 0; at--) {
    if (holds.flags[rows[at]] & HoldFlag.Step) return holds.thread[rows[at]];
  }
  return actors.thread[actor];
}

/** Whether a wait is a sleep, or ran into its time-out. */
export function endsByTimer({ waits }: Model, wait: WaitRow): boolean {
  return waits.kind[wait] === WaitKind.Sleep || waits.outcome[wait] === Outcome.TimedOut;
}

export function resourcesOfKind({ resources }: Model, kind: ResourceKind): ResourceRow[] {
  const rows = [];
  for (let row = 0; row < resources.length; row++) if (resources.kind[row] === kind) rows.push(row);
  return rows;
}

export const allThreads = perModel(({ actors }): readonly number[] => {
  const rows = [];
  for (let row = 0; row < actors.length; row++)
    if (actors.kind[row] === ActorKind.Thread) rows.push(row);
  return rows;
});

const noticesByKind = perModel(({ notices }) =>
  group(notices.kind.keys(), (row) => notices.kind[row]),
);

export function noticesOfKind(model: Model, kind: NoticeKind): readonly NoticeRow[] {
  return noticesByKind(model).get(kind) ?? [];
}

export function isChildOf({ processes }: Model, child: ProcessRow, parent: ProcessRow): boolean {
  return processes[child].parentPid === processes[parent].pid;
}
