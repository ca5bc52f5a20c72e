import type { ModelIndex } from './model-index';
import type { SCHEMAS } from './schema';
import type { Table } from './table';

export type Milliseconds = number;

export interface Process {
  readonly pid: string;
  readonly parentPid?: string;
  readonly name: string;
  /** Such as `Python 3.11.7`; empty where the trace does not say. */
  readonly runtime: string;
  /** `Feature` bits: what was observed in this process. */
  readonly features: number;
  readonly start: Milliseconds;
  readonly end: Milliseconds;
  /** It went without the agent's goodbye: a signal killed it, or it crashed. */
  readonly wasKilled?: boolean;
}

export interface TraceInfo {
  /** The kind of file that the trace came from, such as `weft`. */
  readonly format: string;
  /** What was recorded, such as `python3 app.py`; empty where the trace does not say. */
  readonly title: string;
  readonly durationMs: Milliseconds;
  /** The start of the trace on the clock of its file, so that several can share a timeline. */
  readonly clockStartMs: Milliseconds;
  /** The start of the trace since the Unix epoch. */
  readonly wallStartMs?: Milliseconds;
  readonly eventCount: number;
  /** False when the recording was cut short. */
  readonly complete: boolean;
  readonly droppedEvents: number;
  /** The file was damaged: `mended` with nothing lost, or `lossy` if events were. */
  readonly damage?: 'mended' | 'lossy';
  /** What was repaired, skipped or could not be observed, in sentences. */
  readonly warnings: readonly string[];
}

export type Tables = { readonly [Name in keyof typeof SCHEMAS]: Table<(typeof SCHEMAS)[Name]> };

/** A whole trace, whatever format and language it came from. It never changes once built. */
export interface Model extends Tables {
  readonly info: TraceInfo;
  readonly strings: readonly string[];
  readonly processes: readonly Process[];
  readonly index: ModelIndex;
}
