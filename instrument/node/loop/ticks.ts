/** `process.nextTick`. Ticks are most of a server's callbacks, so they have a fast path. */
import { Between } from '../../../core/format/vocabulary';
import { chores } from '../lifetime';
import { type Nanoseconds, NO_TIME, now } from '../ring/stream';
import { type Callback, callbackFamily, sourceOf } from './callback-names';
import { expectEnd, finishCallback } from './promises';
import { enterCallback, leaveCallback } from './running';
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

  /** Without a task of its own, it goes on with the running one. */
  constructor(task: Task | undefined) {
    this.task = task ?? step.task ?? NODE_ITSELF.callback();
    this.task.pending++;
    if (task === undefined) return;
    this.waker = step.task?.id ?? 0;
    this.readyAt = now();
  }

  /** Stands for one more callback, if that would go on with the running task just as this does. */
  takeAnother(): boolean {
    const { task, wakes, lineage } = this;
    if (task !== step.task || wakes !== step.wakes || lineage !== step.lineage) return false;
    task.pending++;
    return true;
  }

  enter(): void {
    this.task.pending--;
    step.wakes = this.wakes;
    step.lineage = this.lineage;
    beginStep(this.task, Between.Ready, this.waker, this.readyAt);
    if (this.readyAt !== NO_TIME) step.count++;
  }
}

/** Ticks with consecutive async ids that all go on with one task, or one tick of the program's. */
interface Run {
  readonly soon: Soon;
  readonly isPlumbing: boolean;
  nextId: number;
  lastId: number;
  next: Run | undefined;
}

// Node runs ticks in order, so a queue finds each without a look-up.
let first: Run | undefined;
let last: Run | undefined;
const observers: ((tick: TickResource) => void)[] = [];

/** A handful of Node's functions make nearly all ticks, and a short list finds them fastest. */
const usualPlumbing: Callback[] = [];
const MAX_USUAL = 16;
// Or it would keep closures, and all that they hold, from being collected.
chores.push(() => (usualPlumbing.length = 0));

/** `observe` sees each tick that Node or a package queues, before the tick has its task. */
export function observeTicks(observe: (tick: TickResource) => void): void {
  observers.push(observe);
}

/** The task of a tick that the program queues. Plumbing has none of its own. */
function ownTask(callback: Callback): Task | undefined {
  for (let index = 0; index < usualPlumbing.length; index++) {
    if (usualPlumbing[index] === callback) return undefined;
  }
  const source = sourceOf(callback);
  const family = (source.asTick ??= callbackFamily(source, 'nextTick'));
  if (!family.isPlumbing) return family.callback();
  if (source.remembered === 1 && usualPlumbing.length < MAX_USUAL) usualPlumbing.push(callback);
  return undefined;
}

export function queueTick(asyncId: number, resource: TickResource): void {
  const task = ownTask(resource.callback);
  const isPlumbing = task === undefined;
  if (isPlumbing && resource.args !== undefined) for (const observe of observers) observe(resource);
  if (isPlumbing && last?.isPlumbing && last.lastId + 1 === asyncId && last.soon.takeAnother()) {
    last.lastId = asyncId;
  } else {
    const soon = new Soon(task);
    const run = { soon, isPlumbing, nextId: asyncId, lastId: asyncId, next: undefined };
    if (last === undefined) first = run;
    else last.next = run;
    last = run;
    step.hasTicks = true;
  }
}

export function isNextTick(asyncId: number): boolean {
  return first !== undefined && first.nextId === asyncId;
}

export function enterTick(): void {
  const run = first as Run;
  if (run.nextId++ === run.lastId && (first = run.next) === undefined) {
    last = undefined;
    step.hasTicks = false;
  }
  leaveCallback();
  finishCallback(false);
  enterCallback(undefined);
  run.soon.enter();
  expectEnd();
}
