import type { TraceEvent } from '../../format/trace-event';
import type { Milliseconds } from '../model';
import type { GrowingProcess } from '../model-builder';
import { NONE } from '../table';
import type { Definitions } from './definitions';

/** Sorts streams into processes. */
export class Processes {
  private readonly rowsByKey = new Map<string, number>();
  /** Streams that joined a process which another stream describes. */
  private readonly guests = new Set<Definitions>();

  constructor(private readonly all: GrowingProcess[]) {}

  /** Takes in a `Process` event of a stream whose process so far is `row`, and returns its row. */
  describe(row: number, event: TraceEvent, definitions: Definitions, time: Milliseconds): number {
    const { a: pid, b: ppid, c: name, d: runtime, e: keyId, detail: features } = event;
    const key = keyId ? `${pid} ${definitions.text(keyId)}` : undefined;
    const joined = row === NONE && key !== undefined ? this.rowsByKey.get(key) : undefined;
    if (joined !== undefined) this.guests.add(definitions);
    if (this.guests.has(definitions)) return joined ?? row;

    const own = row === NONE ? this.addUnknown(time) : row;
    if (key !== undefined) this.rowsByKey.set(key, own);
    Object.assign(this.all[own], {
      pid: String(pid),
      parentPid: ppid ? String(ppid) : undefined,
      name: definitions.text(name),
      runtime: definitions.text(runtime),
      features,
    });
    return own;
  }

  addUnknown(start: Milliseconds): number {
    const process = { pid: '?', name: 'unknown process', runtime: '', features: 0 };
    return this.all.push({ ...process, start, end: start }) - 1;
  }

  /** For each process, when another took over its id, as after `exec`; else infinity. */
  replacedAt(): Milliseconds[] {
    const times = this.all.map(() => Infinity);
    const next = new Map<string, Milliseconds>();
    const latestFirst = [...this.all.entries()].sort(([, a], [, b]) => b.start - a.start);
    for (const [row, { pid, start }] of latestFirst) {
      times[row] = next.get(pid) ?? Infinity;
      next.set(pid, start);
    }
    return times;
  }
}
