import { EventKind, INFERRED } from '../../../core/format/events';
import { ActorFlag, ActorKind, Outcome } from '../../../core/format/vocabulary';
import type { Budget } from '../code/capture';
import { type Site, stackId } from '../code/sites';
import { afterPause, following } from '../following';
import { Word } from '../ring/pulse';
import { type Nanoseconds, pulse, text, write } from '../ring/stream';
import type { Link } from './links';
import { pendingUserAwait, waitSiteOf } from './user-awaits';

/** Which of the chains of awaits that begin in a task's step may go on as that task. */
export enum Adopts {
  Nothing,
  /** Only Node's own, such as the module loader's. */
  Internal,
  Any,
}

/** Stacks that a family may take beyond the budget, so that hot code cannot starve rare code. */
const RESERVE = 32;

/** What all tasks of one name and site share. */
export class Family {
  nameId = 0;
  reserve = RESERVE;
  /** Of the names that a chain of awaits could have, the last with the highest rank wins. */
  rank = 0;
  isTopLevel = false;
  /** It is a callback of Node's or a package's that only carries on the work of another task. */
  isPlumbing = false;
  /** The family of the latest task that one of these began, and how many in a row were of it. */
  usualChild: Family | undefined;
  usualChildRun = 0;
  /** One of these requests has awaited a call, so their handler is not in the style of callbacks. */
  hasAwaited = false;
  /** Where these last slept, and for how long. */
  sleepSite: Site | undefined;
  sleepDelay = 0;
  /** For a timer that a library arms for itself: the family that it has if it is unreferenced. */
  housekeeping: Family | undefined;
  private shared: Task | undefined;

  constructor(
    readonly name: string,
    readonly site?: Site,
    readonly isInternal = false,
  ) {}

  mayCapture(budget: Budget): boolean {
    if (budget.take()) return true;
    if (this.reserve === 0) return false;
    this.reserve--;
    return true;
  }

  /** The one actor that stands for every call of a plain callback. */
  callback(): Task {
    return (this.shared ??= new Task(ActorKind.Callback, this, 0, 0, Adopts.Nothing));
  }
}

/** Stands for whatever Node does on nobody's behalf. */
export const NODE_ITSELF = new Family('Node internals', undefined, true);

export class Task {
  /** 0 until the task has been written. */
  id = 0;
  /** Continuations, ticks and timers that will run as this task. It is over when none is left. */
  pending = 0;
  hasEnded = false;
  /** It is void once there have been more pauses than this. */
  pauses = following.pauses;
  /** It is a request whose response is over, or a job whose promise is settled. */
  hasResult = false;
  /** A timer or a lock refers to it, so it can no longer become part of another. */
  isPinned = false;
  /** It may be in `work`. */
  isWork = false;
  /** It was in a race that another has won. */
  hasLost = false;
  /** Whoever asked for its result has gone, so it ends as cancelled. */
  isAbandoned = false;
  /** It waits for a timer of its own, so what it starts meanwhile is another task. */
  isArmed = false;
  /** `INFERRED` if the family is a deduction. */
  accuracy = 0;
  /** `ActorFlag` bits beside `Internal`, which its family decides. */
  flags = 0;
  /** Where it last awaited, for when none of the user's own awaits is pending. */
  suspendedAt: Site | undefined;
  /** The ends of its list of the user's awaits. See user-awaits.ts. */
  innermostAwait: Link | undefined;
  outermostAwait: Link | undefined;
  /** The one task that awaited in the user's code in its latest callback, if only one did. */
  soleAwaiter: Task | undefined;
  /** An event has said what it waits for since its last step began. */
  isWaitKnown = false;
  /** The task that this chain of awaits turned out to be part of. */
  mergedInto: Task | undefined;

  constructor(
    readonly kind: ActorKind,
    public family: Family,
    readonly parentId: number,
    public createdAt: Nanoseconds,
    readonly adopts: Adopts,
  ) {}

  /** A pause has lost track of it. One actor stands for all calls of a callback, and so outlasts any. */
  get isLost(): boolean {
    return this.pauses < following.pauses && this.kind !== ActorKind.Callback;
  }

  get isOver(): boolean {
    return this.hasEnded || this.isLost;
  }
}

export function taskOf(chain: Task): Task {
  while (chain.mergedInto !== undefined) chain = chain.mergedInto;
  return chain;
}

export function merge(chain: Task, task: Task): void {
  chain.mergedInto = task;
  task.pending += chain.pending;
}

/** The user's chains of awaits and jobs that are under way, or the oldest of them. */
export const work = new Set<Task>();
const MAX_WORK = 10_000;
afterPause.push(() => work.clear());

export function endWork(task: Task): void {
  if (task.isWork) work.delete(task);
  task.isWork = false;
}

/**
 * Whether nothing more will run as this task. Once it has its result, what a library still has
 * pending in it, such as a wait for a connection to close, does not keep it going.
 */
export function isFinished(task: Task): boolean {
  return task.pending === 0 || (task.hasResult && !task.isArmed && !pendingUserAwait(task));
}

export function markOver(task: Task): void {
  if (task.hasResult && task.pending > 0) task.mergedInto = NODE_ITSELF.callback();
  task.hasEnded = true;
  endWork(task);
  // A promise that the program keeps must not keep a whole line of tasks in memory.
  task.innermostAwait = task.outermostAwait = undefined;
  if (task.kind !== ActorKind.Timer) task.soleAwaiter = undefined;
}

/** An async function runs up to its first `await` in its caller's step, so it begins suspended. */
function writeFirstSuspension(task: Task, time: Nanoseconds): void {
  const site = task.pending > 0 ? waitSiteOf(task) : undefined;
  if (site) write(time, EventKind.Suspend, task.id, stackId(site));
}

/** The id of a task, which is written on first use. */
export function taskId(task: Task, time: Nanoseconds): number {
  if (task.id !== 0) return task.id;
  const { family } = task;
  const name = (family.nameId ||= text(family.name));
  const id = ++pulse[Word.Actors];
  const kind = EventKind.Task | task.accuracy | (task.kind << 8);
  const flags = task.flags | (family.isInternal ? ActorFlag.Internal : 0);
  if (write(task.createdAt || time, kind, id, name, stackId(family.site), task.parentId, flags)) {
    task.id = id;
    const isAsync = task.kind === ActorKind.Coroutine || task.kind === ActorKind.Job;
    task.isWork = isAsync && !family.isInternal && !task.hasLost && !task.isOver;
    if (task.isWork && work.size < MAX_WORK) work.add(task);
    if (task.isWork) writeFirstSuspension(task, task.createdAt || time);
  }
  return task.id;
}

export function writeIo(
  task: Task,
  time: Nanoseconds,
  name: string,
  site: Site | undefined,
  accuracy: number,
): void {
  if (task.isOver) return;
  write(time, EventKind.Io | accuracy, taskId(task, time), stackId(site), text(name));
}

/** What a task that has no step to come was waiting for has come about. */
export function writeWake(task: Task, time: Nanoseconds): void {
  if (task.id !== 0 && !task.isOver) write(time, EventKind.Wake, task.id);
}

/** Ends a task that is not running. */
export function endTask(task: Task, time: Nanoseconds, outcome: Outcome): void {
  if (task.isOver) return;
  markOver(task);
  const accuracy = outcome === Outcome.Cancelled ? INFERRED : 0;
  if (task.id !== 0) write(time, EventKind.End | accuracy | (outcome << 8), task.id);
}
