/** A thread that is in `Atomics.wait` as the agent arrives. Nothing tells for which cell. */
import { EventKind, INFERRED } from '../../../core/format/events';
import { ResourceKind } from '../../../core/format/vocabulary';
import { type Site, stackId } from '../code/sites';
import { Word } from '../ring/pulse';
import { NO_TIME, now, pulse, writeValue } from '../ring/stream';
import { Lock } from './lock';

/** The wait ends when the thread is next seen anywhere else: by a sample, a probe or its loop. */
export function writeFoundWait(site: Site): void {
  const time = now();
  const name = 'an Atomics cell from before the recording';
  const cell = new Lock({ name, kind: ResourceKind.Atomics, capacity: 0, site }).id(time);
  writeValue(time, EventKind.Wait | INFERRED, pulse[Word.Thread], stackId(site), cell, NO_TIME);
  pulse[Word.WaitColumn] = site.place.column;
  pulse[Word.WaitLine] = site.place.line;
}
