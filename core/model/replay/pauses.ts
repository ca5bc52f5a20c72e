import type { Milliseconds } from '../model';
import type { GrowingTables } from '../model-builder';
import type { ActorRow, PauseRow, ProcessRow } from '../rows';
import { NONE } from '../table';

/** The pause that one stream is in, if any. */
export class Pauses {
  /** The `Feature` bits that are not being recorded. */
  features = 0;
  private open: PauseRow = NONE;

  constructor(private readonly tables: GrowingTables) {}

  begin(process: ProcessRow, thread: ActorRow, features: number, start: Milliseconds): void {
    this.features = features;
    this.open = this.tables.pauses.push({ process, thread, start, end: start });
  }

  end(time: Milliseconds): void {
    const { start, end } = this.tables.pauses;
    if (this.open !== NONE) end[this.open] = Math.max(time, start[this.open]);
    this.open = NONE;
    this.features = 0;
  }
}
