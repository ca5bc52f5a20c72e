/**
 * `setTimeout` and `setInterval`, as tasks of their own or as the sleep of the task that awaits.
 */
import { EventKind, INFERRED } from '../../../core/format/events';
import { ActorKind, Between, Outcome } from '../../../core/format/vocabulary';
import { type Site, stackId } from '../code/sites';
import { afterPause, following } from '../following';
import { type Nanoseconds, now, NS_PER_MS, writeValue } from '../ring/stream';
import type { Source } from './callback-names';
import type { Cause, Link } from './links';
import type { Scheduled } from './running';
import { beginStep, step } from './steps';
import { Adopts, endTask, type Family, Task, taskId } from './tasks';
import { armedAt, type Timeout } from './timeout';
import { BY_TASK } from './wakes';

/** Timers that have been written, whose clearing is therefore worth noticing. */
const announced = new Set<Timer>();

export class Timer implements Scheduled, Cause {
  /** `INFERRED` if it is only deduced to repeat an earlier timer. */
  accuracy = 0;
  /** The task that sleeps, and whose step the callback is. */
  private task: Task | undefined;
  private isWritten = false;
  private isBorrowed = false;
  private readonly parentId: number;
  private readonly lineage = step.lineage;
  private readonly delay: Nanoseconds;
  private promise: Link | undefined;

  constructor(
    readonly timeout: Timeout,
    private readonly source: Source,
    private readonly family: Family,
    public site: Site | undefined,
    private since: Nanoseconds,
  ) {
    this.delay = timeout._idleTimeout * NS_PER_MS;
    this.parentId = this.lineage?.source === source ? this.lineage.timer.id : (step.task?.id ?? 0);
  }

  /**
   * Most timers are time limits that get cleared, so one is written only when it fires, unless it
   * repeats. `promise` is the one whose executor may be arming it.
   */
  arm(promise: Link | undefined): this {
    if (this.timeout._repeat !== null) {
      this.announce(this.newTask(ActorKind.Interval));
    } else if (!this.source.isResolver && this.lineage?.source === this.source) {
      const { timer } = this.lineage;
      this.announce(timer === step.task && !timer.isArmed ? timer : this.newTask(ActorKind.Timer));
    } else if (promise !== undefined && promise.cause === undefined) {
      promise.cause = this;
      this.promise = promise;
    }
    return this;
  }

  awaitedBy(task: Task, site: Site | undefined, time: Nanoseconds): void {
    if (this.task !== undefined || this.timeout._destroyed) return;
    const { family } = task;
    this.site = site ?? this.site;
    const isGuess = this.site === undefined && family.sleepDelay === this.delay;
    if (isGuess) this.site = family.sleepSite;
    else if (this.site) [family.sleepSite, family.sleepDelay] = [this.site, this.delay];
    this.task = task;
    this.isBorrowed = true;
    if (task.id === 0) task.createdAt = this.since;
    else if (task !== step.task) this.since = time;
    // Any other callback may be a time limit on something else, until it fires.
    if (!this.source.isResolver) return void (this.since = now());
    announced.add(this);
    this.writeSleep(task, isGuess ? INFERRED : 0);
  }

  enter(): void {
    const isSleep = !this.task?.isOver && !this.promise?.isSettled && !this.housekeeping();
    if (this.isBorrowed && !isSleep) {
      this.task = undefined;
      this.isBorrowed = this.isWritten = false;
    }
    const task = (this.task ??= this.newTask(ActorKind.Timer));
    if (!this.isWritten) {
      this.since = Math.max(this.since, armedAt(this.timeout));
      this.writeSleep(task, 0);
    } else if (!this.isBorrowed) {
      task.pending--;
      task.isArmed = false;
    }
    step.wakes = BY_TASK;
    step.lineage = this.isBorrowed ? this.lineage : { timer: task, source: this.source };
    beginStep(task, Between.Unknown);
  }

  leave(): void {
    const { task, timeout } = this;
    if (task === undefined || timeout._destroyed || this.isBorrowed) {
      announced.delete(this);
      this.task = undefined;
      this.isBorrowed = this.isWritten = false;
      return;
    }
    this.since = step.beganAt;
    if (task.kind === ActorKind.Interval) return void task.pending++;
    // The callback called `refresh()`.
    this.since = now();
    this.announce(task);
  }

  /** It can only settle a promise that nobody waits for any more, as after a race. */
  get isStale(): boolean {
    const { promise, task } = this;
    if (promise === undefined) return false;
    return promise.hasLost || promise.isSettled || (this.isBorrowed && task?.hasLost === true);
  }

  /** Node tells nobody that a timer was cleared, so that is found out a little later. */
  endIfCleared(time: Nanoseconds): void {
    const { task } = this;
    if (!this.timeout._destroyed || task === undefined) return;
    announced.delete(this);
    if (this.isBorrowed) {
      // Only a task that has slept through a pause has nothing else pending.
      if (task.pending === 0) endTask(task, time, Outcome.Lost);
      return;
    }
    task.isArmed = false;
    if (--task.pending > 0) return;
    endTask(task, Math.min(time, this.since + this.delay), Outcome.Cancelled);
  }

  /** Its firing is seen even in a pause, so its task lives on until then, without its awaits. */
  outlastPause(): void {
    const { task } = this;
    if (task === undefined || task.hasEnded) return;
    task.pauses = following.pauses;
    task.pending = this.isBorrowed ? 0 : 1;
    task.innermostAwait = task.outermostAwait = task.suspendedAt = undefined;
  }

  /** A library's unreferenced timer is its own affair, whichever call of the user's first armed it. */
  private housekeeping(): Family | undefined {
    return this.timeout.hasRef() ? undefined : this.family.housekeeping;
  }

  private newTask(kind: ActorKind): Task {
    const adopts = kind === ActorKind.Timer && this.source.isAsync ? Adopts.Any : Adopts.Nothing;
    const family = this.housekeeping() ?? this.family;
    if (family !== this.family) this.site = family.site;
    const task = new Task(kind, family, this.parentId, this.since, adopts);
    task.accuracy = this.accuracy;
    return task;
  }

  private announce(task: Task): void {
    this.task = task;
    task.pending++;
    task.isArmed = true;
    announced.add(this);
    this.writeSleep(task, this.accuracy);
  }

  private writeSleep(task: Task, accuracy: number): void {
    this.isWritten = task.isWaitKnown = true;
    const id = taskId(task, this.since);
    writeValue(this.since, EventKind.Sleep | accuracy, id, stackId(this.site), 0, this.delay);
  }
}

afterPause.push(() => announced.forEach((timer) => timer.outlastPause()));

export function sweepTimers(time: Nanoseconds): void {
  for (const timer of announced) timer.endIfCleared(time);
}
