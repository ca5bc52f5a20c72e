import { concatBytes } from '../../format/chunks';
import { MAX_VALUE_BYTES, tooLong } from '../limits';

/** Field 1, of the wire type that has a length. It is also a line feed. */
const PACKET_TAG = 0x0a;
const MAX_LENGTH_BYTES = 5;

/** So many frames in a row rarely come by chance, which makes them a way back in after damage. */
const PACKETS_TO_TRUST = 4;

/** Where the content of the packet at `at` lies; undefined if no packet can begin there. */
export function frameAt(bytes: Uint8Array, at: number): { from: number; to: number } | undefined {
  if (bytes[at] !== PACKET_TAG) return undefined;
  let length = 0;
  for (let count = 0; count < MAX_LENGTH_BYTES; count++) {
    const from = at + count + 2;
    if (from > bytes.length) return { from, to: from };
    length += (bytes[from - 1] & 0x7f) * 2 ** (7 * count);
    if (bytes[from - 1] < 0x80) return { from, to: from + length };
  }
  return undefined;
}

function beginsPackets(bytes: Uint8Array, start: number): boolean {
  let at = start;
  for (let count = 0; count < PACKETS_TO_TRUST && at !== bytes.length; count++) {
    const frame = frameAt(bytes, at);
    if (!frame || frame.to > bytes.length || frame.to === frame.from) return false;
    at = frame.to;
  }
  return true;
}

/** Cuts bytes, given in pieces of any size, into packets. */
export class PacketStream {
  /** Bytes between packets that belonged to none. */
  damagedBytes = 0;
  private pending: Uint8Array[] = [];
  private pendingBytes = 0;
  private neededBytes = 1;
  private isLost = false;

  constructor(
    private readonly onPacket: (bytes: Uint8Array) => void,
    private readonly onDamage: () => void,
  ) {}

  get endsInPacket(): boolean {
    return this.pendingBytes > 0;
  }

  push(piece: Uint8Array): void {
    this.pending.push(piece);
    this.pendingBytes += piece.length;
    if (this.pendingBytes < this.neededBytes) return;
    const bytes = this.pending.length === 1 ? piece : concatBytes(this.pending);
    let at = 0;
    this.neededBytes = 1;
    while (at < bytes.length) {
      const frame = frameAt(bytes, at);
      if (!frame || (this.isLost && !beginsPackets(bytes, at))) {
        if (!this.isLost) this.onDamage();
        this.isLost = true;
        this.damagedBytes++;
        at++;
        continue;
      }
      this.isLost = false;
      if (frame.to - frame.from > MAX_VALUE_BYTES) throw tooLong('a packet');
      if (frame.to > bytes.length) {
        this.neededBytes = frame.to - at;
        break;
      }
      this.onPacket(bytes.subarray(frame.from, frame.to));
      at = frame.to;
    }
    this.pending = at < bytes.length ? [bytes.subarray(at)] : [];
    this.pendingBytes = bytes.length - at;
  }
}
