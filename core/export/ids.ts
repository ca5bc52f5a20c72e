import type { Model } from '../model/model';
import type { ProcessRow } from '../model/rows';
import type { Lane } from './lane';

/** Above any id that Linux gives, so that a made-up one is not taken for a real one. */
const FIRST_MADE_UP = 10_000_001;

/**
 * Ids for the processes and lanes of an export. A real id is kept if the format can hold it and
 * nothing else has it, as after an `exec` or in merged traces.
 */
export class Ids {
  private readonly taken = new Set<string>();
  private readonly pids = new Map<number, string>();
  private readonly tids = new Map<Lane, string>();
  private next = FIRST_MADE_UP;

  constructor(
    private readonly model: Model,
    lanes: readonly Lane[],
    fits: { pid(id: string): boolean; tid(id: string): boolean },
  ) {
    model.processes.forEach(({ pid }, process) => {
      if (fits.pid(pid) && this.take('', pid)) this.pids.set(process, pid);
    });
    for (const lane of lanes) {
      const { process, tid } = lane;
      if (tid !== undefined && fits.tid(tid) && this.take(process, tid)) this.tids.set(lane, tid);
    }
  }

  pid(process: ProcessRow): string {
    if (!this.pids.has(process)) this.pids.set(process, this.madeUp(''));
    return this.pids.get(process) as string;
  }

  tid(lane: Lane): string {
    if (!this.tids.has(lane)) this.tids.set(lane, this.madeUp(lane.process));
    return this.tids.get(lane) as string;
  }

  /** Where an id had to go, it stands in for a missing name. */
  processName(process: ProcessRow): string {
    const { name, pid } = this.model.processes[process];
    return name || (this.pid(process) === pid ? '' : pid);
  }

  laneName(lane: Lane): string {
    return lane.name || (this.tid(lane) === lane.tid ? '' : (lane.tid ?? ''));
  }

  private take(scope: number | '', id: string): boolean {
    return !this.taken.has(`${scope} ${id}`) && Boolean(this.taken.add(`${scope} ${id}`));
  }

  private madeUp(scope: number | ''): string {
    while (!this.take(scope, String(this.next))) this.next++;
    return String(this.next++);
  }
}
