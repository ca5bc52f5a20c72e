import crc32 from 'crc-32';
import { FlateErrorCode, Gunzip } from 'fflate';
import { concatBytes } from '../../format/chunks';
import type { UnpackBudget } from './unpack-budget';

/** The checksum and the length of the content. */
const TRAILER_BYTES = 8;
/** Tapes and some uploads pad a file with zeros, so the trailer is looked for this far back. */
const TAIL_BYTES = 1 << 14;
/** Packed bytes in a row that may unpack to nothing. */
const MAX_IDLE_BYTES = 1 << 22;

/** `isCut` is true if the data only ends early. */
export type OnDamage = (sentence: string, isCut: boolean) => void;

export function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

function holdsTrailer(tail: Uint8Array, checksum: number, length: number): boolean {
  const view = new DataView(tail.buffer, tail.byteOffset, tail.length);
  for (let at = tail.length - TRAILER_BYTES; at >= 0; at--) {
    if (view.getInt32(at, true) === checksum && view.getUint32(at + 4, true) === length >>> 0) {
      return true;
    }
  }
  return false;
}

/**
 * Gives all that can be unpacked, even of a file that is cut short. `DecompressionStream` would
 * throw away what it had queued, and in browsers it refuses files of several members.
 */
export async function* gunzip(
  chunks: AsyncIterable<Uint8Array>,
  budget: UnpackBudget,
  onDamage: OnDamage,
): AsyncIterable<Uint8Array> {
  const ready: Uint8Array[] = [];
  let [checksum, length, sinceOutput] = [0, 0, 0];
  let tail = new Uint8Array(0);
  const stream = new Gunzip((bytes) => {
    checksum = crc32.buf(bytes, checksum);
    length += bytes.length;
    if (bytes.length > 0) ready.push(bytes);
  });
  stream.onmember = () => ([checksum, length] = [0, 0]);

  let failure: unknown;
  const push = (bytes: Uint8Array, isLast: boolean): Uint8Array[] => {
    try {
      stream.push(bytes, isLast);
    } catch (error) {
      failure = error;
    }
    // fflate copies all that it holds back with every piece, as it does with an endless header.
    sinceOutput = ready.length > 0 ? 0 : sinceOutput + bytes.length;
    if (sinceOutput > MAX_IDLE_BYTES) failure ??= new Error('No content');
    for (const part of ready) budget.spend(part.length);
    return ready.splice(0);
  };

  reading: for await (const bytes of chunks) {
    for (const piece of budget.pieces(bytes, false)) {
      tail = concatBytes([tail.subarray(-TAIL_BYTES), piece]);
      yield* push(piece, false);
      if (failure) break reading;
    }
  }
  if (!failure) yield* push(new Uint8Array(0), true);

  if ((length > 0 || !failure) && holdsTrailer(tail, checksum, length)) return;
  if ((failure as { code?: number } | undefined)?.code === FlateErrorCode.UnexpectedEOF) {
    onDamage('The gzip data ends early; what came before the cut was read.', true);
  } else if (failure) {
    onDamage('The gzip data is damaged; only what came before the damage was read.', false);
  } else {
    onDamage(
      'The gzip data does not match its checksum, so some names or times may be wrong.',
      false,
    );
  }
}
