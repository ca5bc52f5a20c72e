/**
 * What travels between two Wefts is cut into the chunks of a trace file. Their marks and checksums
 * let a reader skip whatever else gets into the pipe, such as the greeting of a login script.
 */
import { ChunkReader } from '../../core/format/chunk-reader';
import { encodeChunk, fileHeader } from '../../core/format/chunks';

/** Far from the types of a trace's own chunks, which frames carry as data. */
export enum FrameType {
  /** JSON. */
  Message = 101,
  Data = 102,
  /** No more data will come. */
  End = 103,
  /** This many bytes of data have been passed on, as JSON. */
  Taken = 104,
  /** Nobody reads the data any more. */
  Unwanted = 105,
  /** Only shows that the other side is still there. */
  Beat = 106,
}

export interface Frame {
  readonly type: FrameType;
  readonly stream: number;
  readonly payload: Uint8Array;
}

const MOST_DATA_BYTES = 1 << 20;

export const toJson = (value: unknown): Uint8Array => Buffer.from(JSON.stringify(value));
export const fromJson = (payload: Uint8Array): unknown =>
  JSON.parse(new TextDecoder().decode(payload));

export class FrameWriter {
  private sequence = 0;

  constructor(private readonly output: (bytes: Uint8Array) => void) {}

  write(type: FrameType, stream = 0, payload: Uint8Array = new Uint8Array()): void {
    const sequence = this.sequence++ >>> 0;
    this.output(encodeChunk({ type: type as number, stream, sequence, payload }));
  }

  writeData(stream: number, bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at += MOST_DATA_BYTES)
      this.write(FrameType.Data, stream, bytes.subarray(at, at + MOST_DATA_BYTES));
  }
}

/** Returns the function that takes the bytes. That throws if a frame has been lost. */
export function readFrames(onFrame: (frame: Frame) => void): (bytes: Uint8Array) => void {
  let expected = 0;
  const reader = new ChunkReader(({ type, stream, sequence, payload }) => {
    if (sequence !== expected++ >>> 0 || !(type in FrameType))
      throw new Error('what came through it was damaged');
    onFrame({ type: type as number, stream, payload });
  });
  reader.push(fileHeader());
  return (bytes) => reader.push(bytes);
}
