import { ChunkReader } from '../chunk-reader';
import {
  type Chunk,
  ChunkType,
  concatBytes,
  type RecordingEnd,
  type RecordingStart,
} from '../chunks';
import { EventDecoder } from '../event-decoder';
import { parseEnd } from '../recording-facts';
import type { Nanoseconds } from '../trace-event';
import { TraceWriter } from '../trace-writer';
import { CarriedState } from './carried-state';

export interface WindowSize {
  readonly seconds: number;
  /** A busy program fills this first, and gets a shorter window. */
  readonly maxBytes: number;
}

interface KeptChunk extends Chunk {
  readonly writtenAt: Nanoseconds;
}

/** Keeps the latest stretch of a growing file, in bounded memory, as a trace of its own. */
export class TraceWindow {
  /** True once the bytes, not the seconds, limited the window. */
  overflowed = false;
  private readonly reader = new ChunkReader((chunk) => this.add(chunk));
  private readonly chunks: KeptChunk[] = [];
  private readonly carried = new Map<number, CarriedState>();
  private bytes = 0;
  /** Whether the latest chunk to leave had to make room. */
  private isFull = false;
  private now: Nanoseconds = 0;
  private fromNs: Nanoseconds = 0;
  private end: RecordingEnd | undefined;

  constructor(
    private readonly start: RecordingStart,
    private readonly size: WindowSize,
  ) {}

  /** Takes the next bytes of the file, written at `now`. */
  push(bytes: Uint8Array, now: Nanoseconds): void {
    this.now = now;
    this.reader.push(bytes);
  }

  get isEmpty(): boolean {
    return this.chunks.length === 0;
  }

  /** How much time it holds now. */
  get length(): Nanoseconds {
    return this.now - this.fromNs;
  }

  /** How much time it can hold: its seconds, or less while its bytes limit it. */
  get reach(): Nanoseconds {
    return this.isFull ? this.length : this.size.seconds * 1e9;
  }

  /** The window as a whole `.weft` file. */
  snapshot(): Uint8Array<ArrayBuffer> {
    return concatBytes([...this.parts()]);
  }

  /**
   * The same in parts, each copied only when it is asked for. They are those of the window at the
   * time of the first, however it moves on meanwhile.
   */
  *parts(end = this.end ?? { complete: true, warnings: [] }): Generator<Uint8Array> {
    const ready: Uint8Array[] = [];
    const start = { ...this.start, fromNs: this.fromNs };
    const writer = new TraceWriter(start, (part) => ready.push(part));
    const streams = Array.from(this.carried, ([id, carried]) => {
      const payloads: Uint8Array[] = [];
      return [id, { stream: writer.addStream(), events: carried.events(), payloads }] as const;
    });
    const byId = new Map(streams);
    for (const { stream, payload } of this.chunks) byId.get(stream)?.payloads.push(payload);
    // Carried events may change later, so they are all encoded before the first part leaves.
    for (const { stream, events } of byId.values()) {
      events.forEach(stream.write);
      stream.flush();
    }
    for (const { stream, payloads } of byId.values()) {
      for (const payload of payloads) {
        stream.writePayload(payload);
        yield* ready.splice(0);
      }
    }
    writer.end(end);
    yield* ready;
  }

  private add(chunk: Chunk): void {
    if (chunk.type === ChunkType.End) this.end = parseEnd(chunk.payload);
    if (chunk.type !== ChunkType.Events) return;
    if (!this.carried.has(chunk.stream)) this.carried.set(chunk.stream, new CarriedState());
    this.chunks.push({ ...chunk, writtenAt: this.now });
    this.bytes += chunk.payload.length;

    const horizon = this.now - this.size.seconds * 1e9;
    this.fromNs = Math.max(this.fromNs, horizon);
    while (this.chunks.length > 1) {
      const expired = this.chunks[0].writtenAt < horizon;
      if (!expired && this.bytes <= this.size.maxBytes) break;
      this.isFull = !expired;
      this.overflowed ||= this.isFull;
      this.evict(this.chunks[0]);
      this.chunks.shift();
    }
  }

  private evict({ stream, payload }: KeptChunk): void {
    this.bytes -= payload.length;
    const carried = this.carried.get(stream);
    const decoder = new EventDecoder(payload);
    while (carried && decoder.next()) {
      carried.absorb(decoder.event);
      // Strictly after, so that a reader can tell what was carried from what happened in the window.
      this.fromNs = Math.max(this.fromNs, decoder.event.time + 1);
    }
    if (carried?.finished) this.carried.delete(stream);
  }
}
