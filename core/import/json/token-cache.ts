import { Char, type JsonScanner, mix } from './scanner';

const SLOT_BITS = 15;
/** A token is in one of this many slots from that of its hash. */
const SLOTS_TRIED = 4;
const FIRST_POOL_BYTES = 1 << 13;
const MAX_POOL_BYTES = 1 << 23;
const LONGEST_CACHED = 1 << 12;
/** Each slot is the place of the bytes in the pool, their length plus one, and the answer. */
const SLOT_WORDS = 3;
const NO_SLOT = -1;
const PREFIX_BYTES = 32;

function firstSlot(hash: number): number {
  return SLOT_WORDS * (hash >>> (32 - SLOT_BITS));
}

/**
 * Remembers what a token's bytes were turned into, so that a name which comes a million times is
 * decoded once. Beyond a few megabytes it forgets rather than grows.
 */
export class TokenCache {
  private readonly slots = new Int32Array(SLOT_WORDS * (2 ** SLOT_BITS + SLOTS_TRIED));
  private pool = new Uint8Array(FIRST_POOL_BYTES);
  private poolView = new DataView(this.pool.buffer);
  private poolBytes = 0;
  private lastSlot = NO_SLOT;

  constructor(
    private readonly scanner: JsonScanner,
    private readonly convert: () => number,
  ) {}

  /** The answer for the scanner's last token, whose `hash` must be set. */
  get(): number {
    const { slots, scanner } = this;
    const length = scanner.to - scanner.from;
    let slot = firstSlot(scanner.hash);
    for (let tries = 1; slots[slot + 1] !== 0; tries++, slot += SLOT_WORDS) {
      if (slots[slot + 1] === length + 1 && this.isAt(slots[slot], scanner.from, length)) {
        return slots[(this.lastSlot = slot) + 2];
      }
      if (tries === SLOTS_TRIED) break;
    }
    return this.learn(slot, length);
  }

  /**
   * Takes the string at the scanner and gives its answer. A long one that came before is found by
   * its beginning, and is then only compared, not scanned as well.
   */
  takeString(): number {
    const { slots, scanner } = this;
    const { bytes, view, end } = scanner;
    const from = scanner.at + 1;
    let slot = NO_SLOT;
    if (from + PREFIX_BYTES < end) {
      let hash = 0;
      for (let at = 0; at < PREFIX_BYTES; at += 4) hash = mix(hash, view.getInt32(from + at, true));
      slot = firstSlot(hash);
      for (let tries = 1; slots[slot + 1] !== 0; tries++, slot += SLOT_WORDS) {
        const to = from + slots[slot + 1] - 1;
        if (to < end && bytes[to] === Char.Quote && this.isAt(slots[slot], from, to - from)) {
          scanner.at = to + 1;
          return slots[slot + 2];
        }
        if (tries === SLOTS_TRIED) break;
      }
    }
    scanner.string();
    const answer = this.get();
    if (slot !== NO_SLOT && this.lastSlot !== NO_SLOT && scanner.to - from >= PREFIX_BYTES) {
      for (let word = 0; word < SLOT_WORDS; word++)
        slots[slot + word] = slots[this.lastSlot + word];
    }
    return answer;
  }

  private learn(slot: number, length: number): number {
    const { slots, scanner } = this;
    const answer = this.convert();
    this.lastSlot = length > LONGEST_CACHED ? NO_SLOT : slot;
    if (length > LONGEST_CACHED) return answer;
    if (this.poolBytes + length > this.pool.length) this.makeRoom();
    this.pool.set(scanner.bytes.subarray(scanner.from, scanner.to), this.poolBytes);
    slots[slot] = this.poolBytes;
    slots[slot + 1] = length + 1;
    slots[slot + 2] = answer;
    this.poolBytes += length;
    return answer;
  }

  private makeRoom(): void {
    if (this.pool.length === MAX_POOL_BYTES) {
      this.slots.fill(0);
      this.poolBytes = 0;
      return;
    }
    const larger = new Uint8Array(4 * this.pool.length);
    larger.set(this.pool);
    this.pool = larger;
    this.poolView = new DataView(larger.buffer);
  }

  private isAt(place: number, from: number, length: number): boolean {
    const { pool, poolView } = this;
    const { bytes, view } = this.scanner;
    let at = 0;
    // Eight bytes at a time. No eight bytes of UTF-8 text read as NaN or as -0.
    for (; at + 8 < length; at += 8) {
      if (view.getFloat64(from + at, true) !== poolView.getFloat64(place + at, true)) return false;
    }
    if (length >= 8) {
      return (
        view.getFloat64(from + length - 8, true) === poolView.getFloat64(place + length - 8, true)
      );
    }
    for (; at < length; at++) if (bytes[from + at] !== pool[place + at]) return false;
    return true;
  }
}
