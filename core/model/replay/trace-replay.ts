import { ChunkReader } from '../../format/chunk-reader';
import { type Chunk, ChunkType, type RecordingEnd, type RecordingStart } from '../../format/chunks';
import { EventDecoder } from '../../format/event-decoder';
import { parseEnd, parseStart } from '../../format/recording-facts';
import { LAYOUTS } from '../../format/trace-event';
import { formatBytes, formatCount, NS_PER_MS } from '../../text/units';
import { infer } from '../infer/infer';
import type { Milliseconds, Model } from '../model';
import { ModelBuilder } from '../model-builder';
import { Links } from './links';
import { Processes } from './processes';
import { addJobsAndSpans, addOlderRequests } from './request-likes';
import { separateHolds } from './separate-holds';
import { StreamReplay } from './stream-replay';

const MIN_BYTES_PER_EVENT = 6;
const MAX_RESERVED_EVENTS = 20e6;
/** The recorder looks at its processes in turn, so those that it leaves seem to end this far apart. */
const LAST_MOMENT_MS = 100;

interface Stream {
  readonly replay: StreamReplay;
  nextSequence: number;
  /** Events were lost, and no later one has yet told when the loss ended. */
  inGap: boolean;
}

/** Makes a model from the bytes of a `.weft` file, given in pieces of any size. */
export class TraceReplay {
  private readonly builder = new ModelBuilder();
  private readonly processes = new Processes(this.builder.processes);
  private readonly links = new Links(this.builder.tables);
  private readonly chunks = new ChunkReader((chunk) => this.read(chunk));
  private readonly streams = new Map<number, Stream>();
  private start: RecordingStart | undefined;
  private end: RecordingEnd | undefined;
  private eventCount = 0;
  private malformedBytes = 0;
  private lostChunks = false;

  /** `fileBytes`, where known, spares the largest tables their growth by copying. */
  constructor(fileBytes = 0) {
    const { spans, holds, waits, actors } = this.builder.tables;
    const events = Math.min(MAX_RESERVED_EVENTS, Math.ceil(fileBytes / MIN_BYTES_PER_EVENT));
    spans.reserve(Math.ceil(events * 1.5));
    for (const table of [holds, waits, actors]) table.reserve(Math.ceil(events / 2));
  }

  push(bytes: Uint8Array): void {
    this.chunks.push(bytes);
  }

  finish(): Model {
    this.chunks.end();
    const { builder, start, end } = this;
    const replays = [...this.streams.values()].map(({ replay }) => replay);
    const replacedAt = this.processes.replacedAt();
    let durationMs = 0;
    let droppedEvents = 0;
    for (const replay of replays) {
      const aliveUntil = replay.hasProcess
        ? Math.min(replay.aliveUntil, replacedAt[replay.process])
        : 0;
      const time = Math.max(replay.latest, aliveUntil);
      replay.close(time);
      durationMs = Math.max(durationMs, time);
      droppedEvents += replay.droppedEvents;
      if (!replay.hasProcess) continue;
      const process = builder.processes[replay.process];
      process.end = Math.max(process.end, time);
    }
    this.markKilled(replays, replacedAt, durationMs);
    this.links.findWakers();
    separateHolds(builder);
    addOlderRequests(builder);
    infer(builder);
    addJobsAndSpans(builder);

    const damagedBytes = this.chunks.damagedBytes + this.malformedBytes;
    this.warnOfLosses(damagedBytes, droppedEvents, replays);
    return builder.finish({
      format: 'weft',
      title: start?.title ?? '',
      durationMs,
      clockStartMs: start ? (start.originNs + start.fromNs) / NS_PER_MS : 0,
      wallStartMs: start && start.wallMs + start.fromNs / NS_PER_MS,
      eventCount: this.eventCount,
      complete: end?.complete ?? false,
      droppedEvents,
      damage: damagedBytes > 0 || this.lostChunks ? 'lossy' : undefined,
    });
  }

  /**
   * A process was killed if its first stream, which is its main thread's, vanished. That also
   * happens at an `exec`, and to a process that simply outlives the recording.
   */
  private markKilled(
    replays: readonly StreamReplay[],
    replacedAt: readonly Milliseconds[],
    durationMs: Milliseconds,
  ): void {
    const seen = new Set<number>();
    for (const replay of replays) {
      if (!replay.hasProcess || seen.has(replay.process)) continue;
      seen.add(replay.process);
      const process = this.builder.processes[replay.process];
      const wasOutlived = process.end < durationMs - LAST_MOMENT_MS;
      if (replay.vanished && wasOutlived && replacedAt[replay.process] === Infinity) {
        process.wasKilled = true;
      }
    }
  }

  private read(chunk: Chunk): void {
    if (chunk.type === ChunkType.Events) this.readEvents(chunk);
    else if (chunk.type === ChunkType.Start) this.start ??= parseStart(chunk.payload);
    else if (chunk.type === ChunkType.End) this.end = parseEnd(chunk.payload);
    else this.malformedBytes += chunk.payload.length;
  }

  private readEvents({ stream: id, sequence, payload }: Chunk): void {
    const stream = this.streams.get(id) ?? this.addStream(id);
    if (sequence < stream.nextSequence) {
      this.builder.warn('Parts of the file came twice or out of order, and were skipped.');
      return;
    }
    if (sequence > stream.nextSequence) this.lostChunks = stream.inGap = true;
    stream.nextSequence = sequence + 1;

    const { replay } = stream;
    const decoder = new EventDecoder(payload);
    const { event } = decoder;
    while (decoder.next()) {
      if (stream.inGap && LAYOUTS[event.kind]?.timed) {
        replay.gap(replay.latest, Math.max(replay.latest, replay.toMs(event.time)), 0);
        stream.inGap = false;
      }
      replay.replay(event);
      this.eventCount++;
    }
    if (decoder.malformed) {
      stream.inGap = true;
      this.malformedBytes += payload.length;
    }
  }

  private addStream(id: number): Stream {
    const fromNs = this.start?.fromNs ?? 0;
    const replay = new StreamReplay(this.builder, this.processes, this.links, fromNs);
    const stream = { replay, nextSequence: 0, inGap: false };
    this.streams.set(id, stream);
    return stream;
  }

  private warnOfLosses(damagedBytes: number, dropped: number, replays: StreamReplay[]): void {
    const { builder, end } = this;
    end?.warnings.forEach((warning) => builder.warn(warning));
    if (!end)
      builder.warn('The file ends early: the recording was cut short or is still going on.');
    else if (this.chunks.trailingBytes > 0) {
      builder.warn(
        `${formatBytes(this.chunks.trailingBytes)} after the end of the trace were ignored.`,
      );
    }
    if (damagedBytes > 0) {
      builder.warn(`${formatBytes(damagedBytes)} of the file are damaged and were skipped.`);
    }
    if (dropped > 0) {
      const gaps = formatCount(builder.tables.gaps.length, 'gap');
      builder.warn(
        `The program made events faster than they could be saved, which dropped ${formatCount(dropped, 'event')} in ${gaps}. Nothing is known of that time.`,
      );
    }
    if (replays.some(({ definitions }) => definitions.incomplete)) {
      builder.warn('Some names and lines were lost with the events that defined them.');
    }
  }
}
