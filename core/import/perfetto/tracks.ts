import { ActorKind } from '../../format/vocabulary';
import type { ActorRow } from '../../model/rows';
import { NONE } from '../../model/table';
import { Keys } from '../draft/keys';
import type { DraftPart, TraceDraft } from '../draft/trace-draft';
import { OVERLAP_TRACK, type Packet, type TrackDescriptor } from './messages';

/** How many parents are followed. A bound also ends a cycle. */
const MAX_ANCESTORS = 64;

/** Chromium may give a type for a name, and then the whole command line as its first word. */
const CHROME_PROCESSES = new Map([
  [1, 'Browser'],
  [2, 'Renderer'],
  [3, 'Utility'],
  [4, 'Zygote'],
  [6, 'GPU process'],
]);

function nameOf(track: TrackDescriptor | undefined): string {
  return track?.name ?? track?.staticName ?? track?.atraceName ?? '';
}

/**
 * Turns tracks into threads, tasks and counters. A descriptor may come after its events, so a
 * track that is not a thread learns its name and place at the end.
 */
export class Tracks implements DraftPart {
  private readonly descriptors = new Keys<bigint, TrackDescriptor>('tracks');
  private readonly actors = new Keys<bigint>('tracks');
  private readonly counters = new Keys<bigint>('tracks');
  /** From the system's list of all that ran, of which only those in the trace are wanted. */
  private readonly systemNames = new Keys<string, string>('threads');

  constructor(private readonly draft: TraceDraft) {
    draft.include(this);
  }

  describe(given: TrackDescriptor): void {
    const { uuid = 0n } = given;
    const track = { ...this.descriptors.get(uuid), ...given };
    this.descriptors.set(uuid, track);
    const chromeName = CHROME_PROCESSES.get(track.chromeProcess?.type ?? 0);
    if (track.process) this.process(track.process, nameOf(track) || chromeName);
    if (track.thread)
      this.actors.set(uuid, this.thread(track.thread, nameOf(track), this.jobOf(uuid)));
  }

  process(
    { pid = 0, name, commandLine, labels }: NonNullable<Packet['process']>,
    trackName = '',
  ): void {
    const { cast, builder, texts } = this.draft;
    const process = cast.process(String(pid));
    cast.nameProcess(process, name || trackName || (commandLine?.[0] ?? ''));
    if (labels) builder.processes[process].runtime = texts.shortened(labels.join(', '));
  }

  thread(
    { pid = 0, tid = 0n, name }: NonNullable<Packet['thread']>,
    trackName = '',
    job?: number,
  ): ActorRow {
    const { cast } = this.draft;
    const thread = cast.thread(cast.process(String(pid)), String(tid), job);
    cast.nameActor(thread, name || trackName);
    return thread;
  }

  addSystemNames({ processes = [], threads = [] }: NonNullable<Packet['processTree']>): void {
    for (const { pid, commandLine } of processes)
      this.systemNames.set(`${pid}`, commandLine?.[0] ?? '');
    for (const { pid, tid, name = '' } of threads) this.systemNames.set(`${pid} ${tid}`, name);
  }

  descriptor(uuid: bigint): TrackDescriptor | undefined {
    return this.descriptors.get(uuid);
  }

  /** A track without a name goes by that of its first event. */
  actor(uuid: bigint, eventName: number): number {
    const actor = this.actors.obtain(uuid, () => this.draft.cast.job(NONE, NONE));
    const { actors } = this.draft.tables;
    if (actors.name[actor] === NONE && actors.kind[actor] !== ActorKind.Thread)
      actors.name[actor] = eventName;
    return actor;
  }

  counter(uuid: bigint): number {
    return this.counters.obtain(uuid, () => this.draft.tables.counters.push({}));
  }

  /** The thread that a track is, or lies under; or `NONE`. */
  threadOf(uuid: bigint): number {
    const owner = this.lineage(uuid).find(({ thread }) => thread);
    return owner ? (this.actors.get(owner.uuid ?? 0n) ?? NONE) : NONE;
  }

  complete(): void {
    const { cast, tables, texts, builder } = this.draft;
    const { actors, counters } = tables;
    for (const [uuid, counter] of this.counters) {
      const thread = this.threadOf(uuid);
      const name = nameOf(this.descriptors.get(uuid)) || 'counter';
      const owner = thread === NONE ? '' : texts.of(actors.name[thread]);
      counters.name[counter] = texts.name(owner ? `${name} (${owner})` : name);
      counters.process[counter] = this.processOf(uuid);
    }
    for (const [uuid, actor] of this.actors) {
      if (actors.kind[actor] === ActorKind.Thread) continue;
      const track = this.descriptors.get(uuid);
      const thread = this.threadOf(uuid);
      cast.nameActor(
        actor,
        track?.process ? 'process events' : nameOf(track) || (uuid ? '' : 'global events'),
      );
      actors.process[actor] = this.processOf(uuid);
      actors.parent[actor] = thread;
      // Tracks cannot hold slices that overlap without nesting, so an export moves those aside.
      if (thread !== NONE && nameOf(track) === OVERLAP_TRACK) {
        actors.thread[actor] = thread;
      }
    }
    for (let actor = 0; actor < actors.length; actor++) {
      if (actors.process[actor] === NONE) actors.process[actor] = this.globalProcess();
      const process = builder.processes[actors.process[actor]];
      if (!process.name)
        cast.nameProcess(actors.process[actor], this.systemNames.get(process.pid) ?? '');
      const name = this.systemNames.get(`${process.pid} ${texts.of(actors.tid[actor])}`);
      if (actors.name[actor] === NONE) cast.nameActor(actor, name ?? '');
    }
  }

  private globalProcess(): number {
    const { cast, builder } = this.draft;
    const process = cast.process('0');
    builder.processes[process].name ||= 'global tracks';
    return process;
  }

  private jobOf(uuid: bigint): number | undefined {
    const actor = this.actors.get(uuid);
    if (actor === undefined || this.draft.tables.actors.kind[actor] === ActorKind.Thread)
      return undefined;
    this.draft.tables.actors.name[actor] = NONE;
    return actor;
  }

  private processOf(uuid: bigint): number {
    const owner = this.lineage(uuid).find(({ process, thread }) => process ?? thread);
    return owner
      ? this.draft.cast.process(String((owner.process ?? owner.thread)?.pid ?? 0))
      : NONE;
  }

  /** A track and its ancestors. */
  private lineage(uuid: bigint): TrackDescriptor[] {
    const tracks: TrackDescriptor[] = [];
    for (let track = this.descriptors.get(uuid); track && tracks.length < MAX_ANCESTORS;) {
      tracks.push(track);
      track = track.parent ? this.descriptors.get(track.parent) : undefined;
    }
    return tracks;
  }
}
