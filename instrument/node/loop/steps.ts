/** Who has the loop. Callbacks of one task that run back to back are folded into one step. */
import { EventKind, INFERRED } from '../../../core/format/events';
import { ActorKind, Between, NESTED_STEP, Outcome } from '../../../core/format/vocabulary';
import { stackId } from '../code/sites';
import { readNotes } from '../ring/notes';
import { Time, Word } from '../ring/pulse';
import {
  clock,
  type Nanoseconds,
  NO_TIME,
  now,
  pulse,
  pulseTimes,
  write,
  writeValue,
} from '../ring/stream';
import { endTask, isFinished, markOver, type Task, taskId } from './tasks';
import { waitSiteOf } from './user-awaits';
import { BY_TASK } from './wakes';

/** What a callback passes on to the callbacks that it schedules. */
export interface Lineage {
  /** The timer whose firing led here, so that one which arms it again is known to repeat it. */
  readonly timer: Task;
  readonly source: unknown;
}

export const step = {
  /** The task whose step is open, which it may still be between two of its callbacks. */
  task: undefined as Task | undefined,
  beganAt: NO_TIME,
  /** How many of the callbacks folded into it the programmer would call steps. */
  count: 0,
  /** How many steps the user's tasks have had. */
  ofUsers: 0,
  /** What a task that this step wakes has been waiting for. */
  wakes: BY_TASK,
  /** The task that woke this one, or scheduled it. */
  waker: undefined as Task | undefined,
  lineage: undefined as Lineage | undefined,
  /** Promises have been made, or something deferred, since a callback last returned. */
  hasChains: false,
  /** Whether Node is certain to run a tick or a microtask before the loop can go idle. */
  hasTicks: false,
  hasMicrotasks: false,
  /** When a callback last returned and left its step open for a microtask. */
  leftAt: NO_TIME,
};

const MAX_PAUSE: Nanoseconds = 1e6;

/** The running task, or else the thread. */
export function actorId(): number {
  return step.task?.id || pulse[Word.Thread];
}

/** The running task. If that is a library's, then the task that set it off, where one did. */
export function workingFor(): Task | undefined {
  const { task, waker } = step;
  return waker !== undefined && task?.family.isInternal ? waker : task;
}

/** Tells the watchdog that a new stretch of running begins. */
export function beat(time: Nanoseconds): void {
  pulseTimes[Time.Began] = time;
  pulse[Word.Step] = pulse[Word.Steps] = (pulse[Word.Steps] & 0xfffffff) + 1;
}

/** Ends the `Atomics.wait` that the thread was in when Weft attached, now that it is running. */
export function endFoundWait(): void {
  if (pulse[Word.WaitLine] === 0) return;
  pulse[Word.WaitLine] = 0;
  write(now(), EventKind.Resume | INFERRED, pulse[Word.Thread]);
}

function writeBegin(
  task: Task,
  time: Nanoseconds,
  was: number,
  waker: Task | undefined,
  readyAt: number,
): void {
  // One actor stands for every call of a callback, and is idle between them until `readyAt`.
  const before = task.kind === ActorKind.Callback ? was & NESTED_STEP : was;
  const kind = EventKind.StepBegin | (before << 8);
  writeValue(time, kind, taskId(task, time), pulse[Word.Thread], waker?.id ?? 0, readyAt);
  task.isWaitKnown = false;
  if (!task.family.isInternal) step.ofUsers++;
  step.waker = waker;
  step.task = task;
  step.beganAt = time;
  step.count = 0;
  beat(time);
}

function writeEnd(task: Task, time: Nanoseconds): void {
  let next = Between.Unknown;
  if (task.kind === ActorKind.Callback) {
    next = Between.Idle;
  } else if (isFinished(task) && !task.isAbandoned) {
    next = Between.Done;
    markOver(task);
  }
  const stack = next === Between.Unknown ? stackId(waitSiteOf(task)) : 0;
  write(
    time,
    EventKind.StepEnd | (next << 8),
    pulse[Word.Thread],
    stack,
    Math.max(0, step.count - 1),
  );
  if (task.isAbandoned && isFinished(task)) endTask(task, time, Outcome.Cancelled);
}

/**
 * Gives the loop to `task`, with one timestamp for the end of one step and the start of the next.
 */
export function beginStep(task: Task, was: Between, waker?: Task, readyAt = NO_TIME): void {
  const previous = step.task;
  if (previous === task) return void (step.waker = waker);
  endFoundWait();
  const time = now();
  if (previous !== undefined) writeEnd(previous, time);
  writeBegin(task, time, was, waker, readyAt);
}

/** The same for a callback that counts as a step even if it is folded into the one before. */
export function beginCountedStep(
  task: Task,
  was: Between,
  waker: Task | undefined,
  readyAt: Nanoseconds,
): void {
  beginStep(task, was, waker, readyAt);
  step.count++;
}

export function endStep(time?: Nanoseconds): void {
  const { task } = step;
  if (task === undefined) return;
  pulse[Word.Step] = 0;
  endFoundWait();
  writeEnd(task, time ?? now());
  step.task = undefined;
  if (pulse[Word.Attention] !== 0) readNotes();
}

/** A callback has returned. If another is about to run, its beginning will end the step. */
export function endStepUnlessMore(): void {
  if (step.hasTicks) return;
  if (step.hasMicrotasks) step.leftAt = clock();
  else endStep();
}

/**
 * Called before a callback of the loop. A step that was left open for a microtask which never came
 * ends when it was left, or else idle time would count as running.
 */
export function endAbandonedStep(): void {
  if (
    !step.hasMicrotasks ||
    step.hasTicks ||
    step.leftAt < step.beganAt ||
    clock() - step.leftAt < MAX_PAUSE
  )
    return;
  step.hasMicrotasks = false;
  endStep(step.leftAt);
}

/** Interrupts the open step with one of `task`. Returns the function that ends the inner step. */
export function nestStep(task: Task): () => void {
  const { task: outer, beganAt, count, waker } = step;
  writeBegin(task, now(), outer ? NESTED_STEP : 0, undefined, NO_TIME);
  return () => {
    if (step.task !== task) return;
    const time = now();
    writeEnd(task, time);
    step.task = outer;
    step.beganAt = beganAt;
    step.count = count;
    step.waker = waker;
    if (outer) beat(time);
    else pulse[Word.Step] = 0;
  };
}

/** A gap has ended the open step in the trace, but not in the program. */
export function resumeStepAfterGap(time: Nanoseconds): void {
  if (step.task) writeBegin(step.task, time, Between.Unknown, undefined, NO_TIME);
}
