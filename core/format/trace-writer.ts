import {
  ChunkType,
  encodeChunk,
  fileHeader,
  type RecordingEnd,
  type RecordingStart,
} from './chunks';
import { EventEncoder } from './event-encoder';
import type { TraceEvent } from './trace-event';

/** Damage costs a whole chunk, so chunks stay small. */
const PAYLOAD_BYTES = 1 << 16;

/** Takes the events of one agent. */
export interface StreamWriter {
  write(event: TraceEvent): void;
  /** Hands on what has been written so far. */
  flush(): void;
  /** Adds events that are encoded already. */
  writePayload(payload: Uint8Array): void;
}

/** Turns events into the bytes of a `.weft` file, which it hands to `output` a chunk at a time. */
export class TraceWriter {
  private streamCount = 0;

  constructor(
    start: RecordingStart,
    private readonly output: (bytes: Uint8Array) => void,
  ) {
    output(fileHeader());
    this.writeJson(ChunkType.Start, start);
  }

  addStream(): StreamWriter {
    const stream = ++this.streamCount;
    const encoder = new EventEncoder();
    let sequence = 0;
    const put = (payload: Uint8Array): void =>
      this.output(encodeChunk({ type: ChunkType.Events, stream, sequence: sequence++, payload }));
    const flush = (): void => {
      if (encoder.length > 0) put(encoder.take());
    };
    const writePayload = (payload: Uint8Array): void => {
      flush();
      put(payload);
    };
    const write = (event: TraceEvent): void => {
      encoder.write(event);
      if (encoder.length >= PAYLOAD_BYTES) flush();
    };
    return { write, flush, writePayload };
  }

  /** Comes after the last flush of every stream. */
  end(end: RecordingEnd): void {
    this.writeJson(ChunkType.End, end);
  }

  private writeJson(type: ChunkType, value: unknown): void {
    const payload = new TextEncoder().encode(JSON.stringify(value));
    this.output(encodeChunk({ type, stream: 0, sequence: 0, payload }));
  }
}
