/**
 * A cell of shared memory. Nothing declares one a mutex: a thread is taken to hold it from when it
 * swaps a zero for something else until it puts the zero back.
 */
import { EventKind, INFERRED } from '../../../core/format/events';
import { ResourceKind } from '../../../core/format/vocabulary';
import { Budget, currentSite } from '../code/capture';
import { type Site, stackId } from '../code/sites';
import { Word } from '../ring/pulse';
import {
  type Nanoseconds,
  NO_TIME,
  NS_PER_MS,
  pulse,
  transport,
  warn,
  write,
} from '../ring/stream';
import { Lock } from './lock';

export type SharedIntegers = Int32Array | BigInt64Array;

/**
 * A mutex can change hands millions of times a second. Past this, only holds that matter are
 * written.
 */
const holdBudget = new Budget(5000, 2000);
const LONG_HOLD = NS_PER_MS;
const MAX_CELLS = 10_000;
const cells = new Map<number, Cell>();
const addresses = new WeakMap<SharedIntegers, number>();
/** Cells that this thread holds. */
export const held = new Set<Cell>();

export class Cell {
  isMutex = false;
  /** The thread has waited for a value of its own to change, which is no way to use a mutex. */
  isSignal = false;
  /** Where the thread last took it and waited for it, for when stacks are rationed. */
  takenAt: Site | undefined;
  waitedAt: Site | undefined;
  private resource: Lock | undefined;
  private heldSince = NO_TIME;
  private releasedAt = NO_TIME;
  private isHoldWritten = true;

  constructor(
    private readonly address: number,
    private readonly byteOffset: number,
    private readonly bytes: number,
  ) {}

  lock(): Lock {
    if (!this.resource && !transport.addressOf) {
      warn('Without its addon, the Node agent tells shared buffers apart by their size alone.');
    }
    this.resource ??= new Lock({
      name: `Atomics cell ${this.byteOffset / this.bytes}`,
      kind: ResourceKind.Atomics,
      capacity: this.isMutex ? 1 : 0,
      site: currentSite(),
      key: `atomics ${this.address}`,
    });
    return this.resource;
  }

  take(time: Nanoseconds): void {
    if (this.isSignal || held.size >= MAX_CELLS) return;
    this.release(time);
    held.add(this);
    this.heldSince = time;
    this.releasedAt = NO_TIME;
    this.isHoldWritten = false;
    if (!holdBudget.take()) return;
    this.takenAt = currentSite();
    this.writeHold();
  }

  release(time: Nanoseconds): void {
    if (!held.delete(this)) return;
    this.releasedAt = time;
    if (this.isHoldWritten) this.write(time, EventKind.Release, undefined);
    else if (time - this.heldSince >= LONG_HOLD) this.writeHold();
  }

  /** Writes the latest hold, if that has not been done: it turned out to be in someone's way. */
  writeHold(): void {
    if (this.isHoldWritten) return;
    this.isHoldWritten = true;
    this.write(this.heldSince, EventKind.Acquire, this.takenAt);
    if (this.releasedAt !== NO_TIME) this.write(this.releasedAt, EventKind.Release, undefined);
  }

  private write(time: Nanoseconds, kind: EventKind, site: Site | undefined): void {
    write(time, kind | INFERRED, pulse[Word.Thread], this.lock().id(time), stackId(site));
  }
}

export function isShared(array: unknown): array is SharedIntegers {
  return (
    (array instanceof Int32Array || array instanceof BigInt64Array) &&
    (addresses.has(array) || array.buffer instanceof SharedArrayBuffer)
  );
}

export function cellOf(array: SharedIntegers, index: number): Cell {
  let start = addresses.get(array);
  if (start === undefined) {
    start = transport.addressOf?.(array) ?? array.buffer.byteLength * 2 ** 24 + array.byteOffset;
    addresses.set(array, start);
  }
  const offset = index * array.BYTES_PER_ELEMENT;
  let cell = cells.get(start + offset);
  if (!cell) {
    if (cells.size >= MAX_CELLS) {
      for (const [address, old] of cells) if (!held.has(old)) cells.delete(address);
    }
    cell = new Cell(start + offset, array.byteOffset + offset, array.BYTES_PER_ELEMENT);
    cells.set(start + offset, cell);
  }
  return cell;
}
