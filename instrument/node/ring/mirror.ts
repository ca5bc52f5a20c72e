/** Copies a ring in shared memory to its file, and the recorder's answers back. */
import { readSync, writeSync } from 'node:fs';
import { RECORD_BYTES, RING_HEADER_BYTES, RingHeader } from '../../../core/format/ring';

export enum Control {
  /** 1 while a thread is copying, and 2 once the file is closed. */
  Lock,
  /** Records copied so far. */
  Copied,
  /** 1 once the worker is at work. */
  Started,
}

export interface Mirror {
  readonly memory: SharedArrayBuffer;
  readonly pulseOffset: number;
  readonly descriptor: number;
  readonly control: Int32Array;
  /** Whether the ring's thread is the main one, which the inspector can interrupt. */
  readonly canSample: boolean;
}

// Taken before the agent wraps them.
const raw = { readSync, writeSync, load: Atomics.load };

/** The caller holds the lock. */
export function copyToFile({ memory, descriptor, control }: Mirror): void {
  const header = new Uint32Array(memory, 0, RING_HEADER_BYTES / 4);
  const bytes = new Uint8Array(memory);
  const capacity = header[RingHeader.Capacity];
  const closed = raw.load(header, RingHeader.Closed);
  const head = raw.load(header, RingHeader.Head);
  for (let next = control[Control.Copied] >>> 0; next !== head;) {
    const slot = next & (capacity - 1);
    const count = Math.min((head - next) >>> 0, capacity - slot);
    const at = RING_HEADER_BYTES + slot * RECORD_BYTES;
    raw.writeSync(descriptor, bytes, at, count * RECORD_BYTES, at);
    control[Control.Copied] = next = (next + count) >>> 0;
  }
  const ours = Uint32Array.of(head, header[RingHeader.Dropped], closed);
  raw.writeSync(descriptor, ours, 0, ours.byteLength, RingHeader.Head * 4);
  const theirs = new Uint32Array(3);
  raw.readSync(descriptor, theirs, 0, theirs.byteLength, RingHeader.Tail * 4);
  header.set(theirs, RingHeader.Tail);
}
