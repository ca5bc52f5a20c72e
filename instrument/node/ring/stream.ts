/**
 * Writes this thread's events. Each recording loads the agent afresh, so state at the top of a
 * module, here and elsewhere, belongs to one recording of one thread.
 */
import { EventKind } from '../../../core/format/events';
import {
  MAX_TEXT_BYTES,
  RECORD_BYTES,
  RING_HEADER_BYTES,
  RingHeader,
} from '../../../core/format/ring';
import { LAYOUT, Word } from './pulse';
import type { Transport } from './transport';

export type Nanoseconds = number;
export const NO_TIME: Nanoseconds = -1;
export const NS_PER_MS = 1e6;

const MAX_CACHED_TEXTS = 20_000;
// Other processors may show the head to the recorder before the record that it publishes.
const STORES_ARE_ORDERED = process.arch === 'x64';

// Taken now, because the program may replace them with fakes or the agent with wrappers.
const { hrtime } = process;
const { store } = Atomics;

export let transport: Transport;
export let header: Uint32Array;
export let pulse: Uint32Array;
export let pulseTimes: Float64Array;

/** Three views of the ring's records, and what wraps a record's number into it. */
const ring = {
  words: new Uint32Array<ArrayBufferLike>(new ArrayBuffer(0)),
  floats: new Float64Array<ArrayBufferLike>(new ArrayBuffer(0)),
  bytes: new Uint8Array<ArrayBufferLike>(new ArrayBuffer(0)),
  mask: 0,
};

/** The stretch in which events are dropped, from when the ring is full until it is half empty. */
const gap = {
  isOpen: false,
  since: NO_TIME,
  reportedDrops: 0,
  onEnd: (_time: Nanoseconds): void => {},
};

export function openStream(opened: Transport, onGap: (time: Nanoseconds) => void): void {
  const { memory, pulseOffset } = (transport = opened);
  header = new Uint32Array(memory, 0, RING_HEADER_BYTES / 4);
  const capacity = header[RingHeader.Capacity];
  ring.mask = capacity - 1;
  ring.bytes = new Uint8Array(memory, RING_HEADER_BYTES, capacity * RECORD_BYTES);
  ring.words = new Uint32Array(memory, RING_HEADER_BYTES, ring.bytes.length / 4);
  ring.floats = new Float64Array(memory, RING_HEADER_BYTES, ring.bytes.length / 8);
  pulse = new Uint32Array(memory, pulseOffset, LAYOUT.TIMES_OFFSET / 4);
  pulseTimes = new Float64Array(memory, pulseOffset + LAYOUT.TIMES_OFFSET, 2);
  gap.onEnd = onGap;
}

export function clock(): Nanoseconds {
  const parts = hrtime();
  return parts[0] * 1e9 + parts[1];
}

/**
 * The time of an event. Dropping ends only here, where a probe begins, so that no event is written whose
 * definitions were dropped a moment earlier.
 */
export function now(): Nanoseconds {
  const time = clock();
  if (gap.isOpen) endGap(time);
  return time;
}

function endGap(time: Nanoseconds): void {
  if ((header[RingHeader.Head] - header[RingHeader.Tail]) >>> 0 > ring.mask / 2) return;
  gap.isOpen = false;
  pulse[Word.Dropping] = 0;
  const dropped = header[RingHeader.Dropped];
  writeValue(time, EventKind.Gap, (dropped - gap.reportedDrops) >>> 0, 0, 0, gap.since);
  gap.reportedDrops = dropped;
  gap.onEnd(time);
}

function drop(): number {
  pulse[Word.Writing] = 0;
  if (!gap.isOpen) {
    gap.since = clock();
    gap.isOpen = true;
    pulse[Word.Dropping] = 1;
  }
  header[RingHeader.Dropped]++;
  return -1;
}

/** Returns the first word of the next record, or -1 if there is no room for so many. */
function claim(time: Nanoseconds, kind: number, records: number): number {
  // The sampler writes records too, from interrupts, and must not come in between.
  pulse[Word.Writing] = 1;
  const head = header[RingHeader.Head];
  if (gap.isOpen || ((head - header[RingHeader.Tail]) >>> 0) + records > ring.mask) return drop();
  const at = (head & ring.mask) << 3;
  ring.floats[at >> 1] = time;
  ring.words[at + 2] = kind;
  return at;
}

function publish(records: number): true {
  if (STORES_ARE_ORDERED) header[RingHeader.Head] += records;
  else store(header, RingHeader.Head, header[RingHeader.Head] + records);
  pulse[Word.Writing] = 0;
  return true;
}

/** Writes an event whose `kind` includes its detail. Returns false if it was dropped. */
export function write(time: Nanoseconds, kind: number, a = 0, b = 0, c = 0, d = 0, e = 0): boolean {
  const at = claim(time, kind, 1);
  if (at < 0) return false;
  ring.words[at + 3] = a;
  ring.words[at + 4] = b;
  ring.words[at + 5] = c;
  ring.words[at + 6] = d;
  ring.words[at + 7] = e;
  return publish(1);
}

export function writeValue(
  time: Nanoseconds,
  kind: number,
  a: number,
  b: number,
  c: number,
  value: number,
): boolean {
  const at = claim(time, kind, 1);
  if (at < 0) return false;
  ring.words[at + 3] = a;
  ring.words[at + 4] = b;
  ring.words[at + 5] = c;
  ring.floats[(at >> 1) + 3] = value;
  return publish(1);
}

const encoder = new TextEncoder();
const scratch = new Uint8Array(MAX_TEXT_BYTES);

function writeText(id: number, value: string): boolean {
  const length = encoder.encodeInto(value, scratch).written;
  const records = 1 + Math.ceil(length / RECORD_BYTES);
  const at = claim(clock(), EventKind.Text, records);
  if (at < 0) return false;
  ring.words[at + 3] = id;
  ring.words[at + 4] = length;
  const from = (at * 4 + RECORD_BYTES) % ring.bytes.length;
  const untilWrap = Math.min(length, ring.bytes.length - from);
  ring.bytes.set(scratch.subarray(0, untilWrap), from);
  ring.bytes.set(scratch.subarray(untilWrap, length), 0);
  return publish(records);
}

/** Ids of strings, each defined on first use. It forgets all once it has `most`. */
export class Texts {
  readonly ids = new Map<string, number>();

  constructor(private readonly most: number) {}

  id(value: string): number {
    const known = this.ids.get(value);
    if (known !== undefined) return known;
    const id = ++pulse[Word.Strings];
    if (value === '' || !writeText(id, value)) return 0;
    if (this.ids.size >= this.most) this.ids.clear();
    this.ids.set(value, id);
    return id;
  }
}

const texts = new Texts(MAX_CACHED_TEXTS);

export function text(value: string): number {
  return texts.id(value);
}

export function warn(sentence: string): void {
  if (!texts.ids.has(sentence)) write(now(), EventKind.Warning, text(sentence));
}
