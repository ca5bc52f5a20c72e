import type { TraceEvent } from '../../format/trace-event';
import { ActorKind, Outcome } from '../../format/vocabulary';
import type { Milliseconds } from '../model';
import type { ModelBuilder } from '../model-builder';
import { NONE } from '../table';
import type { ActorTrack } from './actor-track';
import type { Definitions } from './definitions';
import { TaskTrack } from './task-track';
import { ThreadTrack } from './thread-track';

export interface StreamFacts {
  readonly process: number;
  readonly features: number;
  /** Its tasks are not being followed. */
  readonly isPaused: boolean;
}

export function outcomeOf({ detail }: TraceEvent): Outcome {
  return detail <= Outcome.Failed || detail === Outcome.Lost ? detail : Outcome.Done;
}

/** The threads and tasks of one stream, by their ids. */
export class Actors {
  private readonly rows: number[] = [NONE];
  /** By id, while they live. */
  private readonly tracks: (ActorTrack | undefined)[] = [undefined];
  private readonly ids = new Map<ActorTrack, number>();
  /** The loop that the latest step ran on: the likely home of a task that has not run yet. */
  currentLoop = NONE;

  constructor(
    private readonly builder: ModelBuilder,
    private readonly definitions: Definitions,
    private readonly stream: StreamFacts,
  ) {}

  defineThread(event: TraceEvent, time: Milliseconds): void {
    const row = this.addRow(event, ActorKind.Thread, event.detail, time);
    this.builder.tables.actors.tid[row] = this.builder.string(String(event.e));
    this.trackThread(event.a, row).settle(time);
  }

  defineTask(event: TraceEvent, time: Milliseconds): void {
    const known = event.detail !== ActorKind.Thread && event.detail in ActorKind;
    const row = this.addRow(event, known ? event.detail : ActorKind.Coroutine, event.e, time);
    const track = this.track(event.a, new TaskTrack(this.builder.tables, row, this.currentLoop));
    if (!this.stream.isPaused || event.detail !== ActorKind.Request) return;
    // It may never have a step that would tell its thread.
    const { actors, resources } = this.builder.tables;
    if (this.currentLoop !== NONE) actors.thread[row] = resources.thread[this.currentLoop];
    track.startSuspended(NONE);
  }

  rename({ a: id, b: name, c: stack }: TraceEvent): void {
    const { actors } = this.builder.tables;
    const row = this.row(id);
    if (row === NONE) return;
    if (name) actors.name[row] = this.definitions.string(name);
    if (stack) actors.stack[row] = this.definitions.stack(stack);
  }

  end(event: TraceEvent, time: Milliseconds): void {
    const { a: id, b: error } = event;
    const { actors } = this.builder.tables;
    const row = this.row(id);
    if (row === NONE) return;
    actors.outcome[row] = outcomeOf(event);
    actors.error[row] = this.definitions.string(error);
    const track = this.tracks[id];
    if (actors.outcome[row] === Outcome.Lost) track?.cut(time, Outcome.Lost);
    track?.end(time);
    if (track?.ended) this.forget(track);
  }

  /** The row of an actor, living or not. */
  row(id: number): number {
    return this.rows[id] ?? NONE;
  }

  living(id: number): ActorTrack | undefined {
    return this.tracks[id];
  }

  /** A living actor. One that acts though it was never defined, or has ended, gets a new row. */
  any(id: number, time: Milliseconds): ActorTrack {
    const track = this.tracks[id];
    if (track) return track;
    const wasThread = this.builder.tables.actors.kind[this.row(id)] === ActorKind.Thread;
    return wasThread ? this.thread(id, time) : this.task(id, time);
  }

  thread(id: number, time: Milliseconds): ThreadTrack {
    const track = this.tracks[id];
    if (track instanceof ThreadTrack) return track;
    return this.trackThread(id, this.revive(id, ActorKind.Thread, time));
  }

  task(id: number, time: Milliseconds): TaskTrack {
    const track = this.tracks[id];
    if (track instanceof TaskTrack) return track;
    const row = this.revive(id, ActorKind.Callback, time);
    return this.track(id, new TaskTrack(this.builder.tables, row, this.currentLoop));
  }

  readonly forget = (track: ActorTrack): void => {
    const id = this.ids.get(track);
    if (id !== undefined && this.tracks[id] === track) this.tracks[id] = undefined;
    this.ids.delete(track);
  };

  /** Makes the state of everyone unknown from `time`; with `Open`, ends their lives there too. */
  cut(time: Milliseconds, outcome: Outcome.Open | Outcome.Lost): void {
    for (const track of this.ids.keys()) {
      if (!track.ended) track.cut(time, outcome);
      if (!track.ended && outcome === Outcome.Open) {
        this.builder.tables.actors.outcome[track.row] = Outcome.Open;
        track.finish(time);
      }
      if (track.ended) this.forget(track);
    }
  }

  /** A pause begins or ends. `isServing` tells by its id whether a task has an open request. */
  pause(time: Milliseconds, withThreads: boolean, isServing: (id: number) => boolean): void {
    const { kind, outcome } = this.builder.tables.actors;
    const outlastsPause = ({ row, isAsleep, isRunning }: ActorTrack): boolean =>
      kind[row] === ActorKind.Callback || isAsleep || isRunning;
    for (const [track, id] of this.ids) {
      if (track.ended) continue;
      if (track instanceof ThreadTrack) {
        if (withThreads) track.cut(time, Outcome.Lost);
        track.settle(time);
      } else if (this.stream.isPaused && !outlastsPause(track)) {
        track.cut(time, Outcome.Lost);
        if (!track.ended && !isServing(id)) {
          outcome[track.row] = Outcome.Lost;
          track.finish(time);
        }
      }
      if (track.ended) this.forget(track);
    }
  }

  private addRow(event: TraceEvent, kind: ActorKind, flags: number, time: Milliseconds): number {
    const { actors } = this.builder.tables;
    const row = actors.add();
    actors.kind[row] = kind;
    actors.flags[row] = flags;
    actors.process[row] = this.stream.process;
    actors.name[row] = this.definitions.string(event.b);
    actors.stack[row] = this.definitions.stack(event.c);
    actors.parent[row] = this.row(event.d);
    actors.thread[row] = actors.tid[row] = actors.error[row] = NONE;
    actors.start[row] = time;
    return row;
  }

  private revive(id: number, kind: ActorKind, start: Milliseconds): number {
    const { actors } = this.builder.tables;
    const { process } = this.stream;
    const earlier = this.rows[id] ?? this.definitions.missing();
    const isThread = (of: ActorKind): boolean => of === ActorKind.Thread;
    if (earlier === NONE || isThread(actors.kind[earlier]) !== isThread(kind)) {
      return actors.push({ kind, process, start });
    }
    const { name, stack, tid, flags, parent } = actors;
    return actors.push({
      kind: actors.kind[earlier],
      name: name[earlier],
      stack: stack[earlier],
      tid: tid[earlier],
      flags: flags[earlier],
      parent: parent[earlier],
      process,
      start,
    });
  }

  private trackThread(id: number, row: number): ThreadTrack {
    const { tables } = this.builder;
    tables.actors.thread[row] = row;
    return this.track(id, new ThreadTrack(tables, row, this.stream, this.forget));
  }

  private track<Track extends ActorTrack>(id: number, track: Track): Track {
    const replaced = this.tracks[id];
    if (replaced) {
      // Its end was among dropped events.
      const time = this.builder.tables.actors.start[track.row];
      if (!replaced.ended) replaced.cut(time, Outcome.Lost);
      if (!replaced.ended) replaced.finish(time);
      this.builder.tables.actors.outcome[replaced.row] = Outcome.Lost;
      this.forget(replaced);
    }
    if (id !== 0) this.rows[id] = track.row;
    this.tracks[id] = track;
    this.ids.set(track, id);
    return track;
  }
}
