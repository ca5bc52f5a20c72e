/** The comparison as `weft compare --json` prints it. Its fields are a contract: add, never rename. */
import type { Digest, LockDigest, TaskDigest } from './digest';
import type { Pair } from './matching';
import type { Measure } from './noise';
import type { RouteComparison } from './routes';
import type { SeriesDigest } from './series-digest';

export interface SeriesComparison extends Pair<SeriesDigest> {
  readonly name: string;
  /** The mean jitter is the drift per tick, so runs of different lengths can be compared by it. */
  readonly meanJitterMs: Measure;
  readonly maxJitterMs: Measure;
  readonly roundMs: Measure;
  /** The standard deviation of the round time. */
  readonly roundSpreadMs: Measure;
}

export interface LockComparison extends Pair<LockDigest> {
  readonly name: string;
  readonly waitMs: Measure;
  readonly longestWaitMs: Measure;
}

export interface TaskComparison extends Pair<TaskDigest> {
  readonly name: string;
  readonly runningMs: Measure;
  readonly readyMs: Measure;
  readonly blockedMs: Measure;
}

export type Side = Pick<Digest, 'title' | 'durationMs' | 'complete' | 'droppedEvents' | 'threads'>;

export interface Changes {
  readonly before: Side;
  readonly after: Side;
  readonly totals: Record<'cpuMs' | 'gilWaitMs' | 'lockWaitMs' | 'longestBlockMs', Measure>;
  readonly requests: readonly RouteComparison[];
  readonly periodic: readonly SeriesComparison[];
  readonly locks: readonly LockComparison[];
  readonly tasks: readonly TaskComparison[];
  /** Those that stayed are given as they are now. */
  readonly findings: Record<'gone' | 'new' | 'kept', Digest['findings']>;
}

export interface Comparison extends Changes {
  readonly schema: 1;
  /** What changed beyond noise, in sentences; empty if nothing did. */
  readonly summary: readonly string[];
  /** What makes the two recordings hard to compare. */
  readonly warnings: readonly string[];
}
