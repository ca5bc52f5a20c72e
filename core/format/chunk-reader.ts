import { UserError } from '../user-error';
import {
  checksumOf,
  type Chunk,
  CHUNK_HEADER_BYTES,
  CHUNK_MARK,
  ChunkField,
  concatBytes,
  FILE_HEADER_BYTES,
  FILE_MAGIC,
  FORMAT_VERSION,
  isWeftFile,
  MAX_PAYLOAD_BYTES,
} from './chunks';

/** Checksumming that found no chunk, beyond which a file counts as made to waste time. */
const MAX_WASTED_BYTES = 1 << 28;

/** Cuts the bytes of a file, given in pieces of any size, into sound chunks. */
export class ChunkReader {
  /** Bytes between sound chunks that belonged to none. */
  damagedBytes = 0;
  /** Bytes after the last sound chunk, once `end` is called. */
  trailingBytes = 0;
  private pending: Uint8Array[] = [];
  private pendingBytes = 0;
  private neededBytes = FILE_HEADER_BYTES;
  private pastHeader = false;
  private wastedBytes = 0;

  constructor(private readonly onChunk: (chunk: Chunk) => void) {}

  push(bytes: Uint8Array): void {
    this.pending.push(bytes);
    this.pendingBytes += bytes.length;
    if (this.pendingBytes >= this.neededBytes) this.scan(false);
  }

  end(): void {
    if (this.pastHeader) this.scan(true);
    this.trailingBytes += this.pendingBytes;
  }

  private scan(atEnd: boolean): void {
    const bytes = this.pending.length === 1 ? this.pending[0] : concatBytes(this.pending);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    let at = this.pastHeader ? 0 : this.readHeader(bytes, view);
    const field = (offset: ChunkField): number => view.getUint32(at + offset, true);

    this.neededBytes = CHUNK_HEADER_BYTES;
    while (at + CHUNK_HEADER_BYTES <= bytes.length) {
      const size = CHUNK_HEADER_BYTES + field(ChunkField.Length);
      const plausible =
        field(ChunkField.Mark) === CHUNK_MARK && field(ChunkField.Length) <= MAX_PAYLOAD_BYTES;
      const whole = at + size <= bytes.length;
      if (plausible && !whole && !atEnd) {
        this.neededBytes = size;
        break;
      }
      if (
        plausible &&
        whole &&
        this.isSound(bytes.subarray(at, at + size), field(ChunkField.Checksum))
      ) {
        this.damagedBytes += this.trailingBytes;
        this.trailingBytes = 0;
        this.onChunk({
          type: field(ChunkField.Type),
          stream: field(ChunkField.Stream),
          sequence: field(ChunkField.Sequence),
          payload: bytes.subarray(at + CHUNK_HEADER_BYTES, at + size),
        });
        at += size;
      } else {
        at++;
        this.trailingBytes++;
      }
    }
    this.pending = at < bytes.length ? [bytes.subarray(at)] : [];
    this.pendingBytes = bytes.length - at;
  }

  private isSound(chunkBytes: Uint8Array, checksum: number): boolean {
    if (checksumOf(chunkBytes) === checksum) return true;
    this.wastedBytes += chunkBytes.length;
    if (this.wastedBytes > MAX_WASTED_BYTES) {
      throw new UserError('it is too badly damaged to read; copy or record it again');
    }
    return false;
  }

  private readHeader(bytes: Uint8Array, view: DataView): number {
    if (!isWeftFile(bytes)) throw new UserError('it is not a Weft trace');
    const version = view.getUint32(FILE_MAGIC.length, true);
    if (version > FORMAT_VERSION) {
      throw new UserError(
        `it was saved by a newer Weft (format ${version}; this one reads up to ${FORMAT_VERSION}); upgrade Weft`,
      );
    }
    this.pastHeader = true;
    return FILE_HEADER_BYTES;
  }
}
