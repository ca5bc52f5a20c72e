import type { Milliseconds } from '../../model/model';
import type { ActorRow, ResourceRow, StackRow } from '../../model/rows';
import type { Stretch } from '../queries';

/** The tasks that share a name and a site. */
export interface TaskTotals {
  readonly name: string;
  readonly site?: string;
  readonly actors: readonly ActorRow[];
  readonly steps: number;
  readonly runningMs: Milliseconds;
  readonly readyMs: Milliseconds;
  readonly blockedMs: Milliseconds;
  readonly sleepingMs: Milliseconds;
  readonly ioMs: Milliseconds;
}

/** A figure is absent where the trace did not observe it. */
export interface ThreadTotals {
  readonly actor: ActorRow;
  readonly name: string;
  readonly slices: number;
  readonly gilHeldMs?: Milliseconds;
  readonly gilWaitMs?: Milliseconds;
  readonly lockWaitMs?: Milliseconds;
  readonly cpuMs?: Milliseconds;
}

/** The waits of one name behind another. */
export interface WaitTotals {
  readonly waiter: string;
  readonly holder: string | null;
  readonly count: number;
  readonly waitMs: Milliseconds;
}

/** The locks, semaphores, pools or the like that share a name, a kind and a site. */
export interface LockTotals {
  readonly name: string;
  readonly kind: string;
  readonly site?: string;
  readonly resources: readonly ResourceRow[];
  /** How many waits there were. */
  readonly contended: number;
  readonly waitMs: Milliseconds;
  readonly longestWaitMs: Milliseconds;
  readonly longestWait?: {
    readonly actor: ActorRow;
    readonly resource: ResourceRow;
    readonly stack: StackRow;
    readonly start: Milliseconds;
    readonly end: Milliseconds;
  };
  readonly waits: readonly WaitTotals[];
}

export interface GilTotals {
  readonly handoffs: number;
  readonly accuracy: 'exact' | 'sampled';
}

/** The time in the slices of one name, less those inside them; or in the samples of one function. */
export interface FunctionTotals {
  readonly name: string;
  readonly site?: string;
  readonly source: 'slices' | 'samples';
  readonly count: number;
  readonly selfMs: Milliseconds;
}

/** Where to show a total on the timeline. */
interface Example extends Stretch {
  readonly actor: ActorRow;
  readonly stack: StackRow;
}

/** The waits of one line of the user's for one thing, with the longest as their example. */
export interface WaitingLine extends Example {
  readonly site: string;
  readonly what: string;
  /** One of `WAIT_CLASS_NAMES`. */
  readonly kind: string;
  readonly count: number;
  readonly totalMs: Milliseconds;
  readonly longestMs: Milliseconds;
}

/** The time that the sampler found in one line of the user's, and in what that line called. */
export interface RunningLine extends Example {
  readonly site: string;
  /** The function that the line is in, and what it mostly called. Either may be empty. */
  readonly name: string;
  readonly call: string;
  readonly totalMs: Milliseconds;
}
