/** Turns what the watchdog could not write by itself into events. */
import { EventKind, INFERRED } from '../../../core/format/events';
import { placeAt, type Site, siteOf, stackId } from '../code/sites';
import { LAYOUT, Word } from './pulse';
import { type Nanoseconds, pulse, text, transport, writeValue } from './stream';

/** By `v8::GCType`, which `perf_hooks` reports too. */
const COLLECTION_NAMES: Record<number, string> = {
  1: 'minor',
  2: 'minor',
  4: 'major',
  8: 'incremental marking',
};

/** How many the addon has left that have been read, and how many major ones there have been. */
export const collections = { read: 0, majors: 0 };

export function writeCollection(start: Nanoseconds, duration: Nanoseconds, type: number): void {
  if (COLLECTION_NAMES[type] === 'major') collections.majors++;
  const name = text(COLLECTION_NAMES[type] ?? 'weak callbacks');
  writeValue(start, EventKind.Gc, pulse[Word.Thread], name, 0, duration);
}

function readCollections(): void {
  const count = pulse[Word.Collections];
  if (count === collections.read) return;
  const { COLLECTIONS_OFFSET, COLLECTION_SLOTS } = LAYOUT;
  const { memory, pulseOffset } = transport;
  const slots = new Float64Array(memory, pulseOffset + COLLECTIONS_OFFSET, COLLECTION_SLOTS * 3);
  for (let next = Math.max(collections.read, count - COLLECTION_SLOTS); next < count; next++) {
    const at = (next % COLLECTION_SLOTS) * 3;
    writeCollection(slots[at], slots[at + 1], slots[at + 2]);
  }
  collections.read = count;
}

/** Leaves out of the trace the collections that `work`, which is the agent's own, brings about. */
export function skipCollections<Result>(work: () => Result): Result {
  readCollections();
  const result = work();
  collections.read = pulse[Word.Collections];
  return result;
}

/** A note ends with NUL. RS divides its heading and its frames, and US the fields of each. */
function readSamples(): void {
  const { memory, pulseOffset } = transport;
  const notes = Buffer.from(memory, pulseOffset + LAYOUT.NOTES_OFFSET, pulse[Word.NoteBytes]);
  const all = notes.toString().split('\0').slice(0, -1);
  pulse[Word.NoteBytes] = 0;
  for (const note of all) {
    const [heading, ...frames] = note.split('\x1e').map((part) => part.split('\x1f'));
    const [time, weight, isLate] = heading.map(Number);
    let site: Site | undefined;
    for (const [name, file = '', line, column] of frames.reverse()) {
      site = siteOf(placeAt(name, file, Number(line), Number(column)), site);
    }
    const kind = EventKind.Sample | (isLate ? INFERRED : 0);
    writeValue(time, kind, pulse[Word.Thread], stackId(site), 0, weight);
  }
}

export function readNotes(): void {
  pulse[Word.Attention] = 0;
  transport.writeCoreWait?.();
  readCollections();
  if (pulse[Word.NoteBytes] > 0) readSamples();
}
