/** `process.nextTick`. Ticks are most of a server's callbacks, so they have a fast path. */
import { Between } from '../../../core/format/vocabulary';
import { type Nanoseconds, NO_TIME, now } from '../ring/stream';
import { type Callback, callbackFamily, sourceOf } from './callback-names';
import { finishCallback } from './promises';
import { beginStep, type Lineage, step } from './steps';
import { NODE_ITSELF, type Task } from './tasks';

export interface TickResource {
  readonly callback: Callback;
  readonly args?: readonly unknown[];
}

/** A callback that is ready from the moment it is scheduled. */
export class Soon {
  readonly task: Task;
  private readonly waker: number = 0;
  private readonly readyAt: Nanoseconds = NO_TIME;
  private readonly wakes: Between = step.wakes;
  private readonly lineage: Lineage | undefined = step.lineage;
  // For the queue of ticks.
  asyncId = 0;
  next: Soon | undefined;

  /** Without a task of its own, it goes on with the running one. */
  constructor(task: Task | undefined) {
    this.task = task ?? step.task ?? NODE_ITSELF.callback();
    this.task.pending++;
    if (task === undefined) return;
    this.waker = step.task?.id ?? 0;
    this.readyAt = now();
  }

  enter(): void {
    this.task.pending--;
    step.wakes = this.wakes;
    step.lineage = this.lineage;
    beginStep(this.task, Between.Ready, this.waker, this.readyAt);
    if (this.readyAt !== NO_TIME) step.count++;
  }
}

// Node runs ticks in order, so a queue finds each without a look-up.
let first: Soon | undefined;
let last: Soon | undefined;
let observer: ((tick: TickResource) => void) | undefined;

export function observeTicks(observe: typeof observer): void {
  observer = observe;
}

export function queueTick(asyncId: number, resource: TickResource): void {
  const source = sourceOf(resource.callback);
  const family = (source.asTick ??= callbackFamily(source, 'nextTick'));
  const tick = new Soon(family.isPlumbing ? undefined : family.callback());
  tick.asyncId = asyncId;
  if (last === undefined) first = tick;
  else last.next = tick;
  last = tick;
  step.hasTicks = true;
  observer?.(resource);
}

/** Begins the step, if `asyncId` is that of a tick. */
export function enterTick(asyncId: number): boolean {
  const tick = first;
  if (tick === undefined || tick.asyncId !== asyncId) return false;
  first = tick.next;
  if (first === undefined) {
    last = undefined;
    step.hasTicks = false;
  }
  finishCallback(false);
  tick.enter();
  return true;
}
