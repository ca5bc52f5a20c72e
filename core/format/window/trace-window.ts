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

  /** The window as a whole `.weft` file. */
  snapshot(): Uint8Array<ArrayBuffer> {
    const parts: Uint8Array[] = [];
    const writer = new TraceWriter({ ...this.start, fromNs: this.fromNs }, (part) =>
      parts.push(part),
    );
    const payloads = new Map([...this.carried.keys()].map((id) => [id, [] as Uint8Array[]]));
    for (const { stream, payload } of this.chunks) payloads.get(stream)?.push(payload);
    for (const [id, carried] of this.carried) {
      const stream = writer.addStream();
      carried.events().forEach(stream.write);
      payloads.get(id)?.forEach(stream.writePayload);
      stream.flush();
    }
    writer.end(this.end ?? { complete: true, warnings: [] });
    return concatBytes(parts);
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
      if (!expired) this.overflowed = true;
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
