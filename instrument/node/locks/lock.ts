/** A lock, semaphore or pool, and each turn that someone takes at it. */
import { EventKind, INFERRED } from '../../../core/format/events';
import { ActorKind, Outcome, type ResourceKind } from '../../../core/format/vocabulary';
import { Budget, currentSite } from '../code/capture';
import { type Site, stackId } from '../code/sites';
import { following } from '../following';
import { newResourceId } from '../identity';
import { orAwaitedAt } from '../loop/callback-names';
import { claimNextChain } from '../loop/chain-owners';
import { commitContinuation } from '../loop/promises';
import { step } from '../loop/steps';
import { NODE_ITSELF, type Task, taskId } from '../loop/tasks';
import { type Nanoseconds, NO_TIME, now, text, write, writeValue } from '../ring/stream';

const budget = new Budget(5000, 1000);

/** The line that is using a lock, unless too many have been asked for lately. */
export function lockSite(): Site | undefined {
  const mayCapture = (step.task?.family ?? NODE_ITSELF).mayCapture(budget);
  return orAwaitedAt(mayCapture ? currentSite() : undefined);
}

export interface LockFacts {
  readonly name: string;
  readonly kind: ResourceKind;
  /** How many may hold it, or 0 if that is unknown. */
  readonly capacity: number;
  readonly site?: Site;
  /** The same in every thread that shares it. */
  readonly key?: string;
  /** Its turns are deduced rather than seen. */
  readonly isInferred?: boolean;
}

export class Lock {
  private turns = { pauses: following.pauses, holders: new Set<Turn>(), waiters: new Set<Turn>() };
  readonly accuracy: number;
  private writtenId = 0;

  constructor(readonly facts: LockFacts) {
    this.accuracy = facts.isInferred ? INFERRED : 0;
  }

  get holders(): Set<Turn> {
    return this.knownTurns().holders;
  }

  get waiters(): Set<Turn> {
    return this.knownTurns().waiters;
  }

  private knownTurns(): Lock['turns'] {
    const { pauses } = following;
    if (this.turns.pauses !== pauses)
      this.turns = { pauses, holders: new Set(), waiters: new Set() };
    return this.turns;
  }

  id(time: Nanoseconds): number {
    if (this.writtenId !== 0) return this.writtenId;
    const { name, kind, capacity, site, key = '' } = this.facts;
    const id = newResourceId();
    const event = EventKind.Resource | (kind << 8);
    if (write(time, event, id, text(name), stackId(site), capacity, text(key))) this.writtenId = id;
    return this.writtenId;
  }

  get isFull(): boolean {
    return this.holders.size + this.waiters.size >= (this.facts.capacity || Infinity);
  }
}

/** One wait and the hold that follows. Nothing is written until it is known whose they are. */
export class Turn {
  task: Task | undefined;
  private grantedAt = NO_TIME;

  constructor(
    readonly lock: Lock,
    private readonly site: Site | undefined,
    private readonly mustWait: boolean,
    private readonly askedAt = now(),
    private readonly timeout = NO_TIME,
  ) {
    lock.waiters.add(this);
  }

  /** The turn is that of whichever task awaits next, or else of the running one. */
  ofNextAwait(): this {
    commitContinuation();
    claimNextChain((task) => this.of(task));
    return this;
  }

  of(task: Task): this {
    const { lock, askedAt } = this;
    if (this.task || !(lock.waiters.has(this) || lock.holders.has(this))) return this;
    this.task = task;
    task.isPinned = true;
    if (task.id === 0) task.createdAt = askedAt;
    if (this.grantedAt !== NO_TIME) {
      this.write(this.grantedAt, EventKind.Acquire, task);
    } else if (this.isWaitWritten(task)) {
      task.isWaitKnown = true;
      const kind = EventKind.Wait | lock.accuracy;
      writeValue(
        askedAt,
        kind,
        taskId(task, askedAt),
        stackId(this.site),
        lock.id(askedAt),
        this.timeout,
      );
    }
    return this;
  }

  grant(time = now()): void {
    if (!this.endWait(Outcome.Done, time)) return;
    this.lock.holders.add(this);
    this.grantedAt = time;
    if (this.task) this.write(time, EventKind.Acquire, this.task);
  }

  /** Returns false if the wait was over already. */
  endWait(outcome: Outcome, time = now()): boolean {
    const { lock, task } = this;
    if (!lock.waiters.delete(this)) return false;
    if (task && !task.isOver && this.isWaitWritten(task)) {
      // A task that is running has been woken already; only the outcome is news.
      const kind = task === step.task ? EventKind.Resume : EventKind.Wake;
      write(time, kind | lock.accuracy | (outcome << 8), task.id);
    }
    return true;
  }

  release(time = now()): void {
    if (!this.lock.holders.has(this)) return;
    this.of(step.task ?? NODE_ITSELF.callback());
    this.lock.holders.delete(this);
    if (this.task) this.write(time, EventKind.Release, this.task);
  }

  /** One actor stands for every call of a plain callback, so it cannot be said to wait. */
  private isWaitWritten(task: Task): boolean {
    return this.mustWait && task.kind !== ActorKind.Callback;
  }

  private write(time: Nanoseconds, kind: EventKind, task: Task): void {
    const { lock } = this;
    const stack = kind === EventKind.Acquire ? stackId(this.site) : 0;
    write(time, kind | lock.accuracy, taskId(task, time), lock.id(time), stack);
  }
}
