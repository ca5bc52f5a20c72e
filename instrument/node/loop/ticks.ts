/**
 * `process.nextTick`. A server runs some twenty ticks per request, nearly all of them plumbing that
 * goes on with the task before. For those, the two hooks do no more than count.
 */
import { Between } from '../../../core/format/vocabulary';
import { afterPause } from '../following';
import { chores } from '../lifetime';
import { type Callback, callbackFamily, sourceOf } from './callback-names';
import { expectEnd, finishCallback } from './promises';
import { enterCallback, leaveCallback, running, type Scheduled } from './running';
import { Soon } from './soon';
import { beginStep, step } from './steps';
import { NODE_ITSELF, type Task, taskOf } from './tasks';

export interface TickResource {
  readonly callback: Callback;
  readonly args?: readonly unknown[];
}

/** Ticks are numbered as they are queued, and the numbers wrap while they are small integers. */
const NUMBERS = 0x3fffffff;
const USUAL_ROOM = 256;

/** A copy of Node's queue of ticks. */
const queue = {
  /** Node runs ticks in order, so a ring of their async ids tells them from other callbacks. */
  ids: new Float64Array(USUAL_ROOM),
  nextToQueue: 0,
  nextToRun: 0,
  /** The ends of the list of runs that say whose each tick is. */
  first: undefined as Run | undefined,
  last: undefined as Run | undefined,
};

/** The ticks of one task, from the number `start` up to the start of the next run. */
class Run implements Scheduled {
  // Code that no hook announces may have settled a promise before it queued the tick.
  readonly hasJobsAhead = true;
  readonly wakes = step.wakes;
  readonly waker = step.waker;
  readonly lineage = step.lineage;
  next: Run | undefined;

  constructor(
    readonly start: number,
    readonly task: Task,
    /** The first tick, if it is one of the program's. */
    private own: Soon | undefined,
  ) {
    task.pending++;
  }

  enter(): void {
    const { own } = this;
    this.own = undefined;
    if (own !== undefined) return own.enter();
    step.wakes = this.wakes;
    step.lineage = this.lineage;
    beginStep(taskOf(this.task), Between.Ready);
    step.waker = this.waker;
  }

  leave(): void {
    // After a tick that throws, other callbacks come before the rest.
    if (queue.nextToRun !== (this.next?.start ?? queue.nextToQueue)) return;
    this.task.pending--;
    if ((queue.first = this.next) !== undefined) return;
    queue.last = undefined;
    step.hasTicks = false;
  }
}

/** A handful of Node's functions make nearly all ticks, and a short list finds them fastest. */
const usual: Callback[] = [];
const MAX_USUAL = 16;
const observers: [name: string, observe: (tick: TickResource) => void][] = [];

chores.push(() => {
  // Emptied, so that the list does not keep closures, and all that they hold, from being collected.
  usual.length = 0;
  if (queue.first === undefined && queue.ids.length > USUAL_ROOM)
    queue.ids = new Float64Array(USUAL_ROOM);
});

afterPause.push(() => {
  queue.first = queue.last = undefined;
  queue.nextToRun = queue.nextToQueue;
  step.hasTicks = false;
});

/** `observe` sees each tick of Node's function of that name, before the tick has its task. */
export function observeTicks(name: string, observe: (tick: TickResource) => void): void {
  observers.push([name, observe]);
  usual.length = 0;
}

function isUsual(callback: Callback): boolean {
  for (let index = 0; index < usual.length; index++) if (usual[index] === callback) return true;
  return false;
}

/** Returns the task of a tick that the program queues. Plumbing has none of its own. */
function describe(tick: TickResource): Task | undefined {
  const source = sourceOf(tick.callback);
  const family = (source.asTick ??= callbackFamily(source, 'nextTick'));
  if (!family.isPlumbing) return family.callback();
  let isPlain = source.remembered === 1;
  for (const [name, observe] of observers) {
    if (name !== source.name) continue;
    isPlain = false;
    observe(tick);
  }
  if (isPlain && usual.length < MAX_USUAL) usual.push(tick.callback);
  return undefined;
}

function growRing(): void {
  // With the ring twice in a row, each number finds its id under the wider mask too.
  const grown = new Float64Array(2 * queue.ids.length);
  grown.set(queue.ids);
  grown.set(queue.ids, queue.ids.length);
  queue.ids = grown;
}

function beginRun(own: Task | undefined): void {
  const run = new Run(
    queue.nextToQueue,
    own ?? step.task ?? NODE_ITSELF.callback(),
    own && new Soon(own),
  );
  if (queue.last === undefined) queue.first = run;
  else queue.last.next = run;
  queue.last = run;
  step.hasTicks = true;
}

export function queueTick(asyncId: number, tick: TickResource): void {
  const own = isUsual(tick.callback) ? undefined : describe(tick);
  if (((queue.nextToQueue - queue.nextToRun) & NUMBERS) === queue.ids.length) growRing();
  const run = queue.last;
  const goesOn =
    own === undefined &&
    run !== undefined &&
    run.task === step.task &&
    run.wakes === step.wakes &&
    run.lineage === step.lineage;
  if (!goesOn) beginRun(own);
  queue.ids[queue.nextToQueue & (queue.ids.length - 1)] = asyncId;
  queue.nextToQueue = (queue.nextToQueue + 1) & NUMBERS;
}

function enterRun(): void {
  if (running !== queue.first || queue.nextToRun === queue.first?.next?.start) leaveCallback();
  finishCallback(false);
  enterCallback(queue.first);
  queue.first?.enter();
  expectEnd();
}

/** Begins the step, if `asyncId` is that of a tick. */
export function enterTick(asyncId: number): boolean {
  const run = queue.first;
  if (run === undefined || queue.nextToRun === queue.nextToQueue) return false;
  if (queue.ids[queue.nextToRun & (queue.ids.length - 1)] !== asyncId) return false;
  const goesOn =
    running === run &&
    step.task === run.task &&
    !step.hasChains &&
    queue.nextToRun !== run.next?.start;
  if (!goesOn) enterRun();
  queue.nextToRun = (queue.nextToRun + 1) & NUMBERS;
  return true;
}
