import { closeSync, constants, readSync, writeSync } from 'node:fs';
import { EventKind, INFERRED } from '../../core/format/events';
import {
  MAX_TEXT_BYTES,
  RECORD_BYTES,
  RING_HEADER_BYTES,
  RING_MAGIC,
  RingHeader,
} from '../../core/format/ring';
import {
  LAYOUTS,
  type Nanoseconds,
  type TraceEvent,
  traceEvent,
} from '../../core/format/trace-event';
import { openRegularFile } from '../regular-file';
import { removeSessionFile } from './session-folder';

const BATCH_RECORDS = 1 << 14;
const MAX_HEADER_READS = 100;
const WORDS = RECORD_BYTES / 4;
const FLOATS = RECORD_BYTES / 8;

// One batch serves all rings, since reading is synchronous.
const batch = Buffer.alloc(BATCH_RECORDS * RECORD_BYTES);
const words = new Uint32Array(batch.buffer);
const floats = new Float64Array(batch.buffer);
const event = traceEvent();

/** The recorder's end of one agent's ring. The target can write anything there, so all is checked. */
export class RingReader {
  private readonly descriptor: number;
  private readonly header = new Uint32Array(RING_HEADER_BYTES / 4);
  private readonly capacity: number;
  private tail = 0;
  private lease = 0;

  /** Event times are counted from `origin`. */
  constructor(
    private readonly path: string,
    private readonly origin: Nanoseconds,
  ) {
    // No link is followed: the recorder may be root, and the folder another user's.
    this.descriptor = openRegularFile(path, constants.O_RDWR | constants.O_NOFOLLOW);
    this.readHeader();
    const capacity = (this.capacity = this.header[RingHeader.Capacity]);
    const powerOfTwo = capacity > 0 && (capacity & (capacity - 1)) === 0;
    if (this.header[RingHeader.Magic] !== RING_MAGIC || !powerOfTwo) {
      closeSync(this.descriptor);
      throw new Error('its ring has no valid header');
    }
  }

  get pid(): number {
    return this.header[RingHeader.Pid];
  }

  get dropped(): number {
    return this.header[RingHeader.Dropped];
  }

  /** Whether the agent had written its last event before the latest `drain`. */
  get closed(): boolean {
    return this.header[RingHeader.Closed] !== 0;
  }

  /** Hands over every event that has been written, frees its room and renews the lease. */
  drain(take: (event: TraceEvent) => void): void {
    this.readHeader();
    let unread = (this.header[RingHeader.Head] - this.tail) >>> 0;
    if (unread > this.capacity) throw new Error('its ring was overwritten');
    while (unread > 0) {
      const count = Math.min(unread, BATCH_RECORDS);
      this.readRecords(count);
      const used = this.decode(count, take);
      if (used === 0) throw new Error('its ring ends inside a string');
      unread -= used;
      this.tail = (this.tail + used) >>> 0;
      this.writeWord(RingHeader.Tail, this.tail);
    }
    this.writeWord(RingHeader.Lease, ++this.lease);
  }

  askToStop(): void {
    this.writeWord(RingHeader.Stop, 1);
  }

  remove(): void {
    closeSync(this.descriptor);
    removeSessionFile(this.path);
  }

  /** Returns how many records it used: all, unless the batch ends inside a string. */
  private decode(count: number, take: (event: TraceEvent) => void): number {
    for (let record = 0; record < count; record++) {
      const at = record * WORDS;
      const tag = words[at + 2];
      const kind = tag & 0xff & ~INFERRED;
      const layout = LAYOUTS[kind];
      if (!layout) throw new Error(`its ring holds an event of the unknown kind ${kind}`);
      event.kind = kind;
      event.inferred = (tag & INFERRED) !== 0;
      event.time = floats[record * FLOATS] - this.origin;
      event.detail = tag >>> 8;
      event.a = words[at + 3];
      event.b = words[at + 4];
      event.c = words[at + 5];
      event.d = layout.wordCount > 3 ? words[at + 6] : 0;
      event.e = layout.wordCount > 4 ? words[at + 7] : 0;
      const value = layout.valueType ? floats[record * FLOATS + 3] : NaN;
      if (layout.valueType === 'number') event.value = value;
      else
        event.value = value < 0 ? NaN : layout.valueType === 'time' ? value - this.origin : value;

      if (kind === EventKind.Text) {
        if (event.b > MAX_TEXT_BYTES) throw new Error('its ring holds too long a string');
        const start = (record + 1) * RECORD_BYTES;
        if (start + event.b > count * RECORD_BYTES) return record;
        event.text = batch.toString('utf8', start, start + event.b);
        record += Math.ceil(event.b / RECORD_BYTES);
      }
      take(event);
    }
    return count;
  }

  private readRecords(count: number): void {
    const slot = this.tail % this.capacity;
    const first = Math.min(count, this.capacity - slot) * RECORD_BYTES;
    const rest = count * RECORD_BYTES - first;
    let read = readSync(this.descriptor, batch, 0, first, RING_HEADER_BYTES + slot * RECORD_BYTES);
    if (rest > 0) read += readSync(this.descriptor, batch, first, rest, RING_HEADER_BYTES);
    if (read < first + rest) throw new Error('its ring is shorter than it says');
  }

  /**
   * The kernel does not copy the header atomically, so a read may mix the bytes of two heads, or
   * pair a closed flag with an older head. A second read that agrees in the high bytes does neither.
   */
  private readHeader(): void {
    const { header } = this;
    for (let tries = 0, earlier = -1; tries < MAX_HEADER_READS; tries++) {
      readSync(this.descriptor, header, 0, RING_HEADER_BYTES, 0);
      const seen = (header[RingHeader.Head] >>> 8) * 2 + header[RingHeader.Closed];
      if (seen === earlier) return;
      earlier = seen;
    }
  }

  private writeWord(word: RingHeader, value: number): void {
    writeSync(this.descriptor, Uint32Array.of(value), 0, 4, word * 4);
  }
}
