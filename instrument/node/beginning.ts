import type { Site } from './code/sites';
import type { Family } from './loop/tasks';
import type { Timeout } from './loop/timeout';
import type { Handoff } from './probes/handoff';
import type { Nanoseconds } from './ring/stream';

export interface Beginning {
  readonly time: Nanoseconds;
  readonly isAttached: boolean;
  /** See `SessionOptions`. */
  readonly findsAwaits?: boolean;
  /** A timer of the agent's, which is not to be recorded. Without the addon, it does the chores. */
  readonly ownTimer: Timeout;
  /** The code that is running as the agent starts, if any is. */
  readonly running: Family | undefined;
  /** Where that code is in `Atomics.wait`, if it is. */
  readonly waitingAt?: Site;
  /** What the parent left for a new worker. */
  readonly handoff?: Handoff;
}
