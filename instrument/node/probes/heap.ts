/** The size of the main thread's heap, about once a second and soon after each major collection. */
import { getHeapStatistics } from 'node:v8';
import { isMainThread } from 'node:worker_threads';
import { EventKind } from '../../../core/format/events';
import { chores } from '../lifetime';
import { collections } from '../ring/notes';
import { type Nanoseconds, NS_PER_MS, text, writeValue } from '../ring/stream';

const EVERY = 1000 * NS_PER_MS;
const last = { at: 0 as Nanoseconds, majors: 0 };

function writeHeapSize(time: Nanoseconds): void {
  if (time - last.at < EVERY && last.majors === collections.majors) return;
  last.at = time;
  last.majors = collections.majors;
  writeValue(time, EventKind.Counter, text('heap bytes'), 0, 0, getHeapStatistics().used_heap_size);
}

export function probeHeap(): void {
  if (isMainThread) chores.push(writeHeapSize);
}
