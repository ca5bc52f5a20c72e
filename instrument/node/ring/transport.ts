import { closeSync, openSync, renameSync, rmSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { threadId } from 'node:worker_threads';
import {
  RECORD_BYTES,
  RING_HEADER_BYTES,
  RING_MAGIC,
  RING_SUFFIX,
  RingHeader,
} from '../../../core/format/ring';

/** What carries a thread's records to its ring file without the help of that thread. */
export interface Transport {
  /** The ring from offset 0, and the pulse from `pulseOffset`. */
  readonly memory: ArrayBufferLike;
  readonly pulseOffset: number;
  readonly threadId: number;
  /** Whether it is the addon, which also writes the thread's last events if JavaScript does not. */
  readonly isNative: boolean;
  /** Starts to sample long steps and time collections. Returns the `Feature` bits that it gives. */
  watch(): number;
  /** Ends the stretch of running that is under way, and begins the next if told to. */
  watchLoop?(isOn: boolean): void;
  /** Calls back from the loop until `close`, with no timer of Node's. Returns whether it will. */
  repeat?(callback: () => void, milliseconds: number): boolean;
  /** The same number in every thread that shares the array's memory. */
  addressOf?(array: ArrayBufferView): number;
  locate?(callback: object, position: Int32Array): unknown;
  /** Returns false, and queues nothing, if this V8 lacks what that takes. */
  queueMicrotask?(callback: () => void): boolean;
  /**
   * The latest time at which the job of the thread pool whose callback is running is known to have
   * been unfinished. The first call starts to keep track.
   */
  unfinishedAt?(): number;
  /** Prepares `recogniseStack`, and returns whether that will work. See code/known-stacks.ts. */
  findInterpreter?(): boolean;
  /** The slot of the current stack if it was seen before, or else the complement of its new slot. */
  recogniseStack?(): number;
  /** Nanoseconds since data last reached a TCP socket, to the kernel's tick. Negative if unknown. */
  silenceOf?(descriptor: number): number;
  /** How many requests libuv has under way for this loop, among them jobs of its thread pool. */
  activeRequests?(): number;
  /** Writes how long the thread has waited for a core so far, unless it did so a moment ago. */
  writeCoreWait?(): void;
  cpuTime?(): number;
  close(): void;
}

export interface RingFile {
  readonly path: string;
  readonly descriptor: number;
  readonly header: Uint32Array;
  readonly bytes: number;
  /** Past the ring, on a boundary of the largest page size in use. */
  readonly pulseOffset: number;
}

const CHUNK_BYTES = 1 << 16;

/** Makes this thread's ring file. The caller closes the descriptor. */
export function createRingFile(
  folder: string,
  capacity: number,
  reserve?: (descriptor: number, bytes: number) => unknown,
): RingFile {
  const bytes = RING_HEADER_BYTES + capacity * RECORD_BYTES;
  const header = new Uint32Array(RING_HEADER_BYTES / 4);
  header[RingHeader.Magic] = RING_MAGIC;
  header[RingHeader.Capacity] = capacity;
  header[RingHeader.Pid] = process.pid;

  const path = join(folder, `node-${process.pid}-${threadId}-${process.hrtime.bigint()}`);
  const descriptor = openSync(path, 'wx+', 0o600);
  try {
    const zeros = new Uint8Array(CHUNK_BYTES);
    for (let done = reserve?.(descriptor, bytes) ? bytes : 0; done < bytes;) {
      done += writeSync(descriptor, zeros, 0, Math.min(CHUNK_BYTES, bytes - done));
    }
    writeSync(descriptor, header, 0, RING_HEADER_BYTES, 0);
    renameSync(path, path + RING_SUFFIX);
  } catch (error) {
    closeSync(descriptor);
    rmSync(path, { force: true });
    throw error;
  }
  const pulseOffset = Math.ceil(bytes / CHUNK_BYTES) * CHUNK_BYTES;
  return { path: path + RING_SUFFIX, descriptor, header, bytes, pulseOffset };
}
