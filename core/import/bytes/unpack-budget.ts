import { formatBytes } from '../../text/units';
import { UserError } from '../../user-error';
import { HARMLESS_UNPACKED_BYTES, MAX_UNPACKED_BYTES, MAX_UNPACKED_RATIO } from '../limits';

/** Deflate makes at most 1,032 bytes of one, so a piece of this size cannot unpack to much. */
const PIECE_BYTES = 1 << 14;

/** Stops a small file from unpacking without end. */
export class UnpackBudget {
  private packedBytes = 0;
  private unpackedBytes = 0;

  /** Cuts packed bytes into pieces that are safe to inflate, and counts each as it is taken. */
  *pieces(bytes: Uint8Array, counts = true): Iterable<Uint8Array> {
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
      const piece = bytes.subarray(at, at + PIECE_BYTES);
      if (counts) this.packedBytes += piece.length;
      yield piece;
    }
  }

  async *counting(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
    for await (const bytes of chunks) yield* this.pieces(bytes);
  }

  spend(unpackedBytes: number): void {
    this.unpackedBytes += unpackedBytes;
    if (this.unpackedBytes > MAX_UNPACKED_BYTES) {
      const limit = formatBytes(MAX_UNPACKED_BYTES);
      throw new UserError(`it unpacks to more than ${limit}, which is Weft's limit`);
    }
    const allowed = Math.max(HARMLESS_UNPACKED_BYTES, this.packedBytes * MAX_UNPACKED_RATIO);
    if (this.unpackedBytes > allowed) {
      throw new UserError(
        `it unpacks to more than ${MAX_UNPACKED_RATIO} times its size, which is Weft's limit; if it is a trace, unpack it first`,
      );
    }
  }
}
