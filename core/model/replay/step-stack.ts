import { Between } from '../../format/vocabulary';
import type { Milliseconds } from '../model';
import type { GrowingTables } from '../model-builder';
import type { ActorRow, StackRow } from '../rows';
import { Accuracy, HoldFlag } from '../schema';
import { NONE } from '../table';
import type { TaskTrack } from './task-track';

/** The steps under way on one thread. Only the innermost holds the loop, so holds never overlap. */
export class StepStack {
  /** The loop or pool that the thread serves. */
  resource = NONE;
  private readonly tasks: TaskTrack[] = [];

  // The hold of the innermost step, which becomes a row when it ends.
  private since: Milliseconds = 0;
  private held = NONE;
  private waker = NONE;
  private accuracy = Accuracy.Exact;
  private continued = false;

  constructor(
    private readonly tables: GrowingTables,
    private readonly thread: ActorRow,
    private readonly onTaskEnd: (task: TaskTrack) => void,
  ) {}

  get isEmpty(): boolean {
    return this.tasks.length === 0;
  }

  /** `time` is negative for a step that began before the trace did. */
  begin(task: TaskTrack, time: Milliseconds, accuracy: Accuracy): void {
    const { actors } = this.tables;
    this.closeHold(time, 0, NONE, 0);
    this.tasks.at(-1)?.setInterrupted(this.since, true);
    if (actors.thread[task.row] === NONE) actors.thread[task.row] = this.thread;
    this.held = this.resource;
    this.waker = task.waker;
    this.accuracy = accuracy;
    this.continued = time < 0;
    task.beginStep(time < 0 ? time : this.since, this.resource, accuracy);
    this.tasks.push(task);
  }

  end(time: Milliseconds, next: Between, stack: StackRow, folded: number): void {
    this.closeHold(time, 0, stack, folded);
    const task = this.tasks.pop();
    if (!task) return;
    if (!task.ended) task.endStep(this.since, next, stack);
    if (task.ended) this.onTaskEnd(task);
    if (this.isEmpty) return;
    const outer = this.tasks[this.tasks.length - 1];
    this.waker = NONE;
    this.continued = true;
    outer.setInterrupted(this.since, false);
  }

  endAll(time: Milliseconds): void {
    while (!this.isEmpty) this.end(time, Between.Unknown, NONE, 0);
  }

  /** Ends the hold where the recording stops knowing. The tasks are cut by their stream. */
  cut(time: Milliseconds, flag: HoldFlag.Open | HoldFlag.Lost): void {
    this.closeHold(time, flag, NONE, 0);
    this.tasks.length = 0;
  }

  private closeHold(time: Milliseconds, flags: number, stack: StackRow, folded: number): void {
    const start = this.since;
    this.since = Math.max(time, start);
    if (this.isEmpty || (this.continued && this.since === 0)) return;
    const { holds } = this.tables;
    const row = holds.add();
    holds.resource[row] = this.held;
    holds.actor[row] = this.tasks[this.tasks.length - 1].row;
    holds.thread[row] = this.thread;
    holds.waker[row] = this.waker;
    holds.start[row] = start;
    holds.end[row] = this.since;
    holds.stack[row] = stack;
    holds.count[row] = folded + (this.continued ? 0 : 1);
    holds.flags[row] = flags | HoldFlag.Step | (this.continued ? HoldFlag.Continued : 0);
    holds.accuracy[row] = this.accuracy;
  }
}
