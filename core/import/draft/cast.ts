import { ActorFlag, ActorKind } from '../../format/vocabulary';
import type { ModelBuilder } from '../../model/model-builder';
import type { ActorRow, CounterRow, ProcessRow, StringRow } from '../../model/rows';
import { NONE } from '../../model/table';
import { MAX_THREADS } from '../limits';
import { Keys } from './keys';
import type { Texts } from './texts';

const MAIN_THREAD_NAMES = /^(MainThread|JavaScriptMainThread|Cr\w+Main|main)$/i;

/** The processes, threads, tasks and counters of a file. Ids are text, whatever the file made them. */
export class Cast {
  private readonly processRows = new Keys<string>('process ids', MAX_THREADS);
  private readonly threadRows = new Keys<string>('threads', MAX_THREADS);
  private readonly counterRows = new Keys<string>('counters', MAX_THREADS);
  private readonly firstThreads: ActorRow[] = [];

  constructor(
    private readonly builder: ModelBuilder,
    private readonly texts: Texts,
  ) {}

  process(pid: string): ProcessRow {
    return this.processRows.obtain(pid, () => {
      const process = { pid, name: '', runtime: '', features: 0, start: 0, end: 0 };
      return this.builder.processes.push(process) - 1;
    });
  }

  findProcess(pid: string): ProcessRow | undefined {
    return this.processRows.get(pid);
  }

  nameProcess(process: ProcessRow, name: string): void {
    if (name) this.builder.processes[process].name = this.texts.shortened(name);
  }

  /** Finds or adds a thread. If a row was first made for it as a task, `actor` is that row, and is reused. */
  thread(process: ProcessRow, tid: string, actor?: ActorRow): ActorRow {
    return this.threadRows.obtain(`${process} ${tid}`, () => {
      const { actors } = this.builder.tables;
      const row = actor ?? actors.push({});
      actors.kind[row] = ActorKind.Thread;
      actors.process[row] = process;
      actors.thread[row] = row;
      actors.tid[row] = this.texts.name(tid);
      this.firstThreads[process] ??= row;
      return row;
    });
  }

  findThread(process: ProcessRow, tid: string): ActorRow | undefined {
    return this.threadRows.get(`${process} ${tid}`);
  }

  /** Where to show what belongs to a whole process. */
  anyThread(process: ProcessRow): ActorRow {
    const { pid } = this.builder.processes[process];
    return this.findThread(process, pid) ?? this.firstThreads[process] ?? this.thread(process, pid);
  }

  nameActor(actor: ActorRow, name: string): void {
    if (name) this.builder.tables.actors.name[actor] = this.texts.name(name);
  }

  /**
   * Work that is not bound to a thread. It is shown under `parent`, but its slices are not among
   * that thread's own.
   */
  job(process: ProcessRow, name: StringRow, parent: ActorRow = NONE): ActorRow {
    return this.builder.tables.actors.push({ kind: ActorKind.Job, process, name, parent });
  }

  counter(process: ProcessRow, label: string): CounterRow {
    const name = this.texts.name(label);
    return this.counterRows.obtain(`${process} ${name}`, () =>
      this.builder.tables.counters.push({ process, name }),
    );
  }

  /** Gives each actor and process the time that its rows cover, once those are in milliseconds. */
  measure(durationMs: number): void {
    const { actors, slices, marks, samples, flows } = this.builder.tables;
    const first = new Float64Array(actors.length).fill(Infinity);
    const last = actors.end;
    const hasStart = Uint8Array.from(last.subarray(0, actors.length), (end) => Number(end > 0));
    const cover = (count: number, who: Int32Array, start: Float64Array, end = start): void => {
      for (let row = 0; row < count; row++) {
        if (start[row] < first[who[row]]) first[who[row]] = start[row];
        if (end[row] > last[who[row]]) last[who[row]] = end[row];
      }
    };
    cover(slices.length, slices.actor, slices.start, slices.end);
    cover(marks.length, marks.actor, marks.time);
    cover(flows.length, flows.from, flows.start);
    cover(flows.length, flows.to, flows.end);
    const sampledFrom = samples.time
      .subarray(0, samples.length)
      .map((time, row) => Math.max(0, time - samples.weight[row]));
    cover(samples.length, samples.thread, sampledFrom, samples.time);

    for (let actor = 0; actor < actors.length; actor++) {
      // A task that was given a start keeps it.
      if (first[actor] < Infinity && !hasStart[actor]) actors.start[actor] = first[actor];
      if (actors.kind[actor] !== ActorKind.Thread) continue;
      const isMain =
        this.texts.of(actors.tid[actor]) === this.builder.processes[actors.process[actor]].pid ||
        MAIN_THREAD_NAMES.test(this.texts.of(actors.name[actor]));
      if (isMain) actors.flags[actor] |= ActorFlag.Main;
    }
    // No imported format says when a process began or ended.
    for (const process of this.builder.processes) process.end = durationMs;
  }
}
