/** The container: a file header, then checksummed chunks. docs/trace-format.md describes it. */
import crc32 from 'crc-32';
import type { Nanoseconds } from './trace-event';

export const FORMAT_VERSION = 3;

/** The line ends and the end-of-file mark show up a transfer that treated the file as text. */
export const FILE_MAGIC = Uint8Array.from('WEFT\r\n\x1a\n', (letter) => letter.charCodeAt(0));
export const FILE_HEADER_BYTES = FILE_MAGIC.length + 4;

/** Starts every chunk, so that a reader finds its way again after damage. */
export const CHUNK_MARK = 0x4b43f7d7;
export const CHUNK_HEADER_BYTES = 24;
export const MAX_PAYLOAD_BYTES = 1 << 24;

/** Byte offsets of the 32-bit fields of a chunk's header. */
export enum ChunkField {
  Mark = 0,
  /** CRC-32 of all that follows it in the chunk. */
  Checksum = 4,
  Length = 8,
  Type = 12,
  Stream = 16,
  Sequence = 20,
}

export enum ChunkType {
  Start = 1,
  Events = 2,
  End = 3,
}

export interface Chunk {
  readonly type: ChunkType;
  /** Which agent wrote the events; 0 in other chunks. */
  readonly stream: number;
  /** Counts the chunks of a stream from 0, so that a lost one is noticed. */
  readonly sequence: number;
  readonly payload: Uint8Array;
}

/** The payload of the first chunk, as JSON. */
export interface RecordingStart {
  readonly title: string;
  /** The time that events count from, on the machine's monotonic clock. */
  readonly originNs: Nanoseconds;
  /** The same moment, in milliseconds since the Unix epoch. */
  readonly wallMs: number;
  /** Where the trace begins, after the origin. Earlier events only tell what was under way. */
  readonly fromNs: Nanoseconds;
}

/** The payload of the last chunk, as JSON. */
export interface RecordingEnd {
  /** False if the program or the recorder was stopped in a way that may have lost something. */
  readonly complete: boolean;
  readonly warnings: readonly string[];
}

export function fileHeader(): Uint8Array {
  const bytes = new Uint8Array(FILE_HEADER_BYTES);
  bytes.set(FILE_MAGIC);
  new DataView(bytes.buffer).setUint32(FILE_MAGIC.length, FORMAT_VERSION, true);
  return bytes;
}

export function isWeftFile(head: Uint8Array): boolean {
  return FILE_MAGIC.every((byte, at) => head[at] === byte);
}

export function checksumOf(chunkBytes: Uint8Array): number {
  return crc32.buf(chunkBytes.subarray(ChunkField.Length)) >>> 0;
}

export function encodeChunk({ type, stream, sequence, payload }: Chunk): Uint8Array {
  const bytes = new Uint8Array(CHUNK_HEADER_BYTES + payload.length);
  const header = new DataView(bytes.buffer);
  header.setUint32(ChunkField.Mark, CHUNK_MARK, true);
  header.setUint32(ChunkField.Length, payload.length, true);
  header.setUint32(ChunkField.Type, type, true);
  header.setUint32(ChunkField.Stream, stream, true);
  header.setUint32(ChunkField.Sequence, sequence, true);
  bytes.set(payload, CHUNK_HEADER_BYTES);
  header.setUint32(ChunkField.Checksum, checksumOf(bytes), true);
  return bytes;
}

export function concatBytes(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}
