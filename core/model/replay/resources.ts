import type { TraceEvent } from '../../format/trace-event';
import { ResourceKind } from '../../format/vocabulary';
import type { Milliseconds } from '../model';
import type { ModelBuilder } from '../model-builder';
import type { ActorRow } from '../rows';
import { HoldFlag } from '../schema';
import { NONE } from '../table';
import type { StreamFacts } from './actors';
import type { Definitions } from './definitions';
import type { Links } from './links';
import { ResourceTrack } from './resource-track';

/** The resources of one stream, by their ids. */
export class Resources {
  private readonly tracks: (ResourceTrack | undefined)[] = [undefined];
  /** Those that were acquired since the last cut, and so may be held. */
  private readonly acquired = new Set<ResourceTrack>();
  private gilTrack: ResourceTrack | undefined;

  constructor(
    private readonly builder: ModelBuilder,
    private readonly definitions: Definitions,
    private readonly stream: StreamFacts,
    private readonly links: Links,
  ) {}

  define({ detail, a: id, b: name, c: stack, d: capacity, e: key }: TraceEvent): void {
    const { definitions, builder } = this;
    const { process } = this.stream;
    const kind = detail in ResourceKind ? detail : ResourceKind.Semaphore;
    const add = (): number =>
      builder.tables.resources.push({
        kind,
        process,
        capacity,
        name: definitions.string(name),
        stack: definitions.stack(stack),
      });
    const scope = definitions.text(key).startsWith('/') ? NONE : process;
    const shared = key
      ? this.links.shared(`${scope} ${kind} ${definitions.text(key)}`, add)
      : undefined;
    const track = new ResourceTrack(builder.tables, shared?.row ?? add(), kind, shared?.handovers);
    this.tracks[id] = track;
    // Whoever defined a shared resource first may not have known its name.
    const names = builder.tables.resources.name;
    if (names[track.row] === NONE) names[track.row] = definitions.string(name);
    if (kind === ResourceKind.Gil) this.gilTrack ??= track;
  }

  rename({ a: id, b: name, c: stack }: TraceEvent): void {
    const { row } = this.get(id);
    const { resources } = this.builder.tables;
    if (name) resources.name[row] = this.definitions.string(name);
    if (stack) resources.stack[row] = this.definitions.stack(stack);
  }

  /** One whose definition was lost is taken for a semaphore, which assumes the least. */
  get(id: number): ResourceTrack {
    const known = this.tracks[id];
    if (known) return known;
    if (id !== 0) this.definitions.missing();
    return (this.tracks[id] = this.add(ResourceKind.Semaphore, 'unknown resource', 0));
  }

  get gil(): ResourceTrack {
    return (this.gilTrack ??= this.add(ResourceKind.Gil, 'GIL', 1));
  }

  toAcquire(id: number): ResourceTrack {
    const track = this.get(id);
    this.acquired.add(track);
    return track;
  }

  cut(time: Milliseconds, flag: HoldFlag.Open | HoldFlag.Lost): void {
    this.gilTrack?.cut(time, flag);
    for (const track of this.acquired) track.cut(time, flag);
    this.acquired.clear();
  }

  /** Ends the holds of those who are no longer followed. */
  loseHolds(time: Milliseconds, isLost: (holder: ActorRow) => boolean): void {
    this.gilTrack?.cut(time, HoldFlag.Lost, isLost);
    for (const track of this.acquired) {
      track.cut(time, HoldFlag.Lost, isLost);
      if (!track.isHeld) this.acquired.delete(track);
    }
  }

  private add(kind: ResourceKind, name: string, capacity: number): ResourceTrack {
    const { tables } = this.builder;
    const { process } = this.stream;
    const row = tables.resources.push({ kind, process, capacity, name: this.builder.string(name) });
    return new ResourceTrack(tables, row, kind);
  }
}
