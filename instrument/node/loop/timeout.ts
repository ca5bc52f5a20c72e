import { type Nanoseconds, NS_PER_MS } from '../ring/stream';
import type { Callback } from './callback-names';

/** The fields of Node's `Timeout` that have been there since version 11. */
export interface Timeout {
  readonly _onTimeout: Callback;
  readonly _idleTimeout: number;
  /** When it was last armed, in whole milliseconds of the loop's own clock. */
  readonly _idleStart: number | null;
  readonly _repeat: number | null;
  readonly _timerArgs: readonly unknown[] | undefined;
  readonly _destroyed: boolean;
  hasRef(): boolean;
}

export function isTimeout(resource: object): resource is Timeout {
  return '_onTimeout' in resource;
}

/** The loop's clock is coarse, so it can tell no more than this. */
const SLACK = 3 * NS_PER_MS;
let loopEpoch = 0;

/** Relates the loop's clock to ours, from a timer that was armed just after `before`. */
export function calibrate(timeout: Timeout, before: Nanoseconds): void {
  loopEpoch = before - (timeout._idleStart ?? 0) * NS_PER_MS;
}

/** A time at which the timer had not yet been armed for the last time; `refresh()` moves it. */
export function armedAt(timeout: Timeout): Nanoseconds {
  return loopEpoch + (timeout._idleStart ?? 0) * NS_PER_MS - SLACK;
}
