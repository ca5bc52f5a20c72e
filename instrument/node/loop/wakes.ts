import { Between } from '../../../core/format/vocabulary';
import type { Call } from '../peers/callback-calls';
import type { Task } from './tasks';

/**
 * What set a step off, and so what a task that the step wakes has been waiting for. It is passed
 * on through ticks, microtasks and libraries' promises, until it reaches a task of the user's.
 */
export interface Wakes {
  readonly was: Between;
  /** Writes who was at the other end of the I/O that `task`, which is suspended, waited for. */
  readonly reach: ((task: Task) => void) | undefined;
  /** The call that this I/O answers. */
  readonly call: Call | undefined;
}

export const BY_TASK: Wakes = { was: Between.Blocked, reach: undefined, call: undefined };
export const BY_IO: Wakes = { was: Between.Io, reach: undefined, call: undefined };
export const BY_YIELD: Wakes = { was: Between.Ready, reach: undefined, call: undefined };
