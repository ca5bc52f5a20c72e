import { Feature, ResourceKind } from '../../format/vocabulary';
import type { Milliseconds } from '../../model/model';
import type { ModelBuilder } from '../../model/model-builder';
import type { ActorRow } from '../../model/rows';
import { HoldFlag, State } from '../../model/schema';
import { growingTable, NONE } from '../../model/table';
import { outermostOrder } from './rows';

/**
 * Makes event loops from the steps of tasks. A task is running in its steps. Other tools do not
 * record what it waits for between them, so that time is unknown.
 */
export class LoopSteps {
  private readonly steps = growingTable({
    thread: 'row',
    task: 'row',
    start: 'float',
    end: 'float',
    open: 'byte',
  });
  private begun = new Uint8Array(0);
  private statedUntil = new Float64Array(0);
  private loop = NONE;
  private time: Milliseconds = 0;

  constructor(private readonly builder: ModelBuilder) {}

  /** In any order. Each lies within its task's lifetime, and a task's are all on one thread. */
  add(
    thread: ActorRow,
    task: ActorRow,
    start: Milliseconds,
    end: Milliseconds,
    open: number,
  ): void {
    const { steps } = this;
    const row = steps.add();
    steps.thread[row] = thread;
    steps.task[row] = task;
    steps.start[row] = start;
    steps.end[row] = end;
    steps.open[row] = open;
  }

  finish(): void {
    const { steps } = this;
    const { actors, resources, holds, spans } = this.builder.tables;
    if (steps.length === 0) return;
    holds.reserve(holds.length + 2 * steps.length);
    spans.reserve(spans.length + 4 * steps.length + actors.length);
    this.begun = new Uint8Array(steps.length);
    this.statedUntil = new Float64Array(actors.length).fill(NaN);
    const underWay: number[] = [];
    let thread = NONE;
    for (const step of outermostOrder(steps, steps.thread, actors.length)) {
      this.runUntil(steps.thread[step] === thread ? steps.start[step] : Infinity, underWay);
      if (steps.thread[step] !== thread) {
        thread = steps.thread[step];
        const process = actors.process[thread];
        this.loop = resources.push({ kind: ResourceKind.Loop, process, thread, capacity: 1 });
        this.builder.processes[process].features |= Feature.LongSteps;
      }
      this.time = steps.start[step];
      underWay.push(step);
    }
    this.runUntil(Infinity, underWay);
    this.statedUntil.forEach((time, task) => {
      if (time < actors.end[task]) this.enter(task, State.Unknown, time, actors.end[task]);
    });
  }

  /** The innermost step has the loop; the one that it interrupted goes on afterwards. */
  private runUntil(until: Milliseconds, underWay: number[]): void {
    while (underWay.length > 0) {
      const step = underWay[underWay.length - 1];
      const end = Math.min(until, this.steps.end[step]);
      if (end > this.time || !this.begun[step]) this.hold(step, end);
      if (this.steps.end[step] > until) return;
      underWay.pop();
    }
  }

  private hold(step: number, end: Milliseconds): void {
    const { steps, time: start, loop, statedUntil } = this;
    const { actors, holds } = this.builder.tables;
    const actor = steps.task[step];
    const continues = this.begun[step] === 1;
    const flags =
      HoldFlag.Step |
      (continues ? HoldFlag.Continued : 0) |
      (steps.open[step] && end === steps.end[step] ? HoldFlag.Open : 0);
    const row = holds.add();
    holds.resource[row] = loop;
    holds.actor[row] = actor;
    holds.thread[row] = steps.thread[step];
    holds.waker[row] = holds.stack[row] = NONE;
    holds.start[row] = start;
    holds.end[row] = end;
    holds.flags[row] = flags;
    holds.count[row] = continues ? 0 : 1;

    const since = Number.isNaN(statedUntil[actor]) ? actors.start[actor] : statedUntil[actor];
    if (since < start) this.enter(actor, State.Unknown, since, start);
    this.enter(actor, State.Running, start, end);
    this.begun[step] = 1;
    this.time = statedUntil[actor] = end;
  }

  private enter(actor: ActorRow, state: State, start: Milliseconds, end: Milliseconds): void {
    const { spans } = this.builder.tables;
    const row = spans.add();
    spans.actor[row] = actor;
    spans.state[row] = state;
    spans.start[row] = start;
    spans.end[row] = end;
    spans.resource[row] = state === State.Running ? this.loop : NONE;
    spans.wait[row] = NONE;
  }
}
