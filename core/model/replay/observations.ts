import { EventKind } from '../../format/events';
import type { Nanoseconds, TraceEvent } from '../../format/trace-event';
import type { Milliseconds } from '../model';
import type { ModelBuilder } from '../model-builder';
import { Accuracy, MarkKind } from '../schema';
import { NONE } from '../table';
import type { Actors, StreamFacts } from './actors';
import type { Definitions } from './definitions';
import type { Links } from './links';
import { NS_PER_MS } from '../../text/units';
import type { StackRow } from '../rows';

interface OpenSlice {
  readonly row: number;
  readonly depths: number[];
}

/** Replays the events that change nobody's state: samples, slices, marks, messages and the like. */
export class Observations {
  private readonly openSlices = new Map<number, OpenSlice[]>();
  private readonly counters = new Map<number, number>();

  constructor(
    private readonly builder: ModelBuilder,
    private readonly definitions: Definitions,
    private readonly stream: StreamFacts,
    private readonly actors: Actors,
    private readonly links: Links,
    private readonly fromNs: Nanoseconds,
  ) {}

  replay(event: TraceEvent, time: Milliseconds): void {
    const { definitions } = this;
    if (event.kind === EventKind.Warning) return this.builder.warn(definitions.text(event.a));
    if (event.kind === EventKind.Counter) return this.count(event, time);
    if (event.kind === EventKind.SliceBegin) return this.beginSlice(event, time);
    if (event.kind === EventKind.SliceEnd) return this.endSlice(event.a, time);

    // It came before the trace began.
    if (event.time < this.fromNs) return;
    const { collections, samples, cpu, coreWaits, marks, notices } = this.builder.tables;
    const actor = this.actors.row(event.a);
    const duration = event.value / NS_PER_MS;
    if (actor === NONE && event.kind !== EventKind.Notice) return void definitions.missing();
    switch (event.kind) {
      case EventKind.Gc: {
        const name = definitions.string(event.b);
        collections.push({ thread: actor, name, start: time, end: time + (duration || 0) });
        break;
      }
      case EventKind.Sample: {
        const stack = definitions.stack(event.b);
        samples.push({ thread: actor, time, stack, weight: Math.min(duration || 0, time) });
        break;
      }
      case EventKind.Cpu:
        cpu.push({ thread: actor, time, used: duration || 0 });
        break;
      case EventKind.CoreWait:
        coreWaits.push({ thread: actor, time, waited: duration || 0 });
        break;
      case EventKind.Mark:
      case EventKind.Tick: {
        const kind = event.kind === EventKind.Tick ? MarkKind.Tick : MarkKind.Mark;
        marks.push({ actor, kind, time, period: duration, ...this.nameAndStack(event) });
        break;
      }
      case EventKind.Send:
      case EventKind.Receive: {
        const sent = event.kind === EventKind.Send;
        this.links.message(definitions.string(event.b), event.c, sent, actor, time);
        break;
      }
      case EventKind.Notice: {
        const error = definitions.string(event.d);
        notices.push({ kind: event.detail, actor, time, error, ...this.nameAndStack(event) });
        break;
      }
    }
  }

  /** Ends every slice where the recording stops knowing. */
  cut(time: Milliseconds): void {
    for (const slice of [...this.openSlices.values()].flat()) {
      this.closeSlice(slice, time);
      this.builder.tables.slices.open[slice.row] = 1;
    }
    this.openSlices.clear();
  }

  private nameAndStack({ b: stack, c: name }: TraceEvent): { name: number; stack: StackRow } {
    return { name: this.definitions.string(name), stack: this.definitions.stack(stack) };
  }

  private count({ a: nameId, value }: TraceEvent, time: Milliseconds): void {
    if (!Number.isFinite(value)) return;
    const { counters, counterValues } = this.builder.tables;
    const name = this.definitions.string(nameId);
    const counter =
      this.counters.get(name) ?? counters.push({ process: this.stream.process, name });
    this.counters.set(name, counter);
    counterValues.push({ counter, time, value });
  }

  private beginSlice(event: TraceEvent, start: Milliseconds): void {
    const { slices } = this.builder.tables;
    const track = this.actors.any(event.a, start);
    const busyUntil = (track.slices ??= []);
    const free = busyUntil.findIndex((until) => until <= start);
    const depth = free < 0 ? busyUntil.length : free;
    const accuracy = event.inferred ? Accuracy.Inferred : Accuracy.Exact;
    const row = slices.push({
      actor: track.row,
      start,
      depth,
      accuracy,
      ...this.nameAndStack(event),
    });
    busyUntil[depth] = Infinity;
    const open = this.openSlices.get(event.d) ?? [];
    open.push({ row, depths: busyUntil });
    this.openSlices.set(event.d, open);
  }

  private endSlice(id: number, time: Milliseconds): void {
    const open = this.openSlices.get(id);
    const slice = open?.pop();
    if (open?.length === 0) this.openSlices.delete(id);
    if (slice) this.closeSlice(slice, time);
  }

  private closeSlice({ row, depths }: OpenSlice, time: Milliseconds): void {
    const { slices } = this.builder.tables;
    depths[slices.depth[row]] = slices.end[row] = Math.max(time, slices.start[row]);
  }
}
