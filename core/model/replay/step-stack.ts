import { Between } from '../../format/vocabulary';
import type { Milliseconds } from '../model';
import type { GrowingTables } from '../model-builder';
import { Accuracy, HoldFlag } from '../schema';
import { NONE } from '../table';
import type { TaskTrack } from './task-track';

/** The steps under way on one thread. Only the innermost holds the loop, so holds never overlap. */
export class StepStack {
  /** The loop or pool that the thread serves. */
  resource = NONE;
  private readonly tasks: TaskTrack[] = [];
  private hold = NONE;
  private latest: Milliseconds = 0;

  constructor(
    private readonly tables: GrowingTables,
    private readonly thread: number,
    private readonly onTaskEnd: (task: TaskTrack) => void,
  ) {}

  get isEmpty(): boolean {
    return this.tasks.length === 0;
  }

  begin(task: TaskTrack, time: Milliseconds, accuracy: Accuracy): void {
    const { actors } = this.tables;
    const start = this.closeHold(time, 0);
    if (!this.isEmpty) this.tasks[this.tasks.length - 1].setInterrupted(start, true);
    if (actors.thread[task.row] === NONE) actors.thread[task.row] = this.thread;
    this.openHold(task.row, task.waker, accuracy, 0);
    task.beginStep(start, this.resource, accuracy);
    this.tasks.push(task);
  }

  end(time: Milliseconds, next: Between, stack: number, folded: number): void {
    const task = this.tasks.pop();
    if (!task) return;
    const { holds } = this.tables;
    holds.stack[this.hold] = stack;
    holds.count[this.hold] += folded;
    const end = this.closeHold(time, 0);
    if (!task.ended) task.endStep(end, next, stack);
    if (task.ended) this.onTaskEnd(task);
    if (this.isEmpty) return;
    const outer = this.tasks[this.tasks.length - 1];
    this.openHold(outer.row, NONE, Accuracy.Exact, HoldFlag.Continued);
    if (!outer.ended) outer.setInterrupted(end, false);
  }

  endAll(time: Milliseconds): void {
    while (!this.isEmpty) this.end(time, Between.Unknown, NONE, 0);
  }

  /** Ends the hold where the recording stops knowing. The tasks are cut by their stream. */
  cut(time: Milliseconds, flag: HoldFlag.Open | HoldFlag.Lost): void {
    this.closeHold(time, flag);
    this.tasks.length = 0;
  }

  private openHold(task: number, waker: number, accuracy: Accuracy, flags: number): void {
    const { holds } = this.tables;
    const row = (this.hold = holds.add());
    holds.resource[row] = this.resource;
    holds.actor[row] = task;
    holds.thread[row] = this.thread;
    holds.waker[row] = waker;
    holds.start[row] = this.latest;
    holds.stack[row] = NONE;
    holds.count[row] = flags & HoldFlag.Continued ? 0 : 1;
    holds.flags[row] = flags | HoldFlag.Step;
    holds.accuracy[row] = accuracy;
  }

  private closeHold(time: Milliseconds, flags: number): Milliseconds {
    this.latest = Math.max(time, this.latest);
    if (this.hold !== NONE) {
      this.tables.holds.end[this.hold] = this.latest;
      this.tables.holds.flags[this.hold] |= flags;
      this.hold = NONE;
    }
    return this.latest;
  }
}
