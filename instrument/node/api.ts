/**
 * Weft's API for Node programs. Everything but `start` does nothing, at next to no cost, unless
 * the thread is being recorded.
 */
import { startRecording } from './api-recording';
import { currentAgent } from './registry';

export interface RecordingOptions {
  /** The trace file. An earlier one of that name is kept, as with `weft record`. */
  readonly output: string;
  /** `light` keeps only what jitter, drift and loop blockers need. The default is `full`. */
  readonly level?: 'full' | 'light';
  /** Keep only this many of the latest seconds. */
  readonly lastSeconds?: number;
}

export interface SavedRecording {
  readonly path: string;
  readonly durationMs: number;
  readonly droppedEvents: number;
}

export interface Recording {
  /** Removes the hooks, and resolves once the file is complete. */
  stop(): Promise<SavedRecording>;
}

export interface Span {
  /** Later calls do nothing. */
  end(): void;
}

export interface LockOptions {
  /** How many may hold it at a time. The default is 1. */
  readonly capacity?: number;
  /** Waiting for it blocks the thread. Blocking locks of one name are one lock in all workers. */
  readonly blocking?: boolean;
}

/** One wait for a lock, and the hold that follows. Calls out of order do nothing. */
export interface LockTurn {
  acquired(): void;
  released(): void;
  /** The wait ended without the lock. */
  abandoned(): void;
}

export interface LockDescription {
  /** Call this just before waiting for the lock. */
  request(): LockTurn;
}

/** Whether this thread is being recorded, by `start`, `weft record` or `weft attach`. */
export function isRecording(): boolean {
  return currentAgent()?.api !== undefined;
}

/**
 * Records this process and its workers until `stop`, or until it exits. Rejects if it is being
 * recorded already, or if the file cannot be written.
 */
export function start(options: RecordingOptions): Promise<Recording> {
  return startRecording(options);
}

const NO_SPAN: Span = { end() {} };

/** Begins a named stretch of the running task's time. */
export function beginSpan(name: string): Span {
  let end = currentAgent()?.api?.beginSpan(String(name));
  if (!end) return NO_SPAN;
  return {
    end() {
      end?.();
      end = undefined;
    },
  };
}

/**
 * Calls `work` in a span that lasts until it returns, or until the promise it returns is settled.
 */
export function span<Result>(name: string, work: () => Result): Result {
  const begun = beginSpan(name);
  if (begun === NO_SPAN) return work();
  let isPending = false;
  try {
    const result = work();
    isPending = result instanceof Promise;
    // The caller gets the derived promise, so that a rejection which nobody handles is still reported.
    return result instanceof Promise ? (settling(result, begun) as Result) : result;
  } finally {
    if (!isPending) begun.end();
  }
}

function settling(promise: Promise<unknown>, begun: Span): Promise<unknown> {
  return promise.finally(begun.end);
}

/** Marks this instant. */
export function mark(name: string): void {
  currentAgent()?.api?.mark(String(name));
}

/**
 * Declares a tick of the periodic work called `name`, for work that Weft does not find by itself.
 */
export function tick(name: string, periodMs?: number): void {
  currentAgent()?.api?.tick(String(name), periodMs);
}

const NO_TURN: LockTurn = { acquired() {}, released() {}, abandoned() {} };

/** Describes a lock of the program's own, so that its waits and holders show. */
export function describeLock(name: string, options: LockOptions = {}): LockDescription {
  const { capacity = 1, blocking = false } = options;
  if (!Number.isInteger(capacity) || capacity < 1) {
    throw new RangeError(`The capacity of lock ${name} must be a whole number from 1 up.`);
  }
  const description: LockDescription = {
    request() {
      const turn = currentAgent()?.api?.requestLock(description, String(name), capacity, blocking);
      if (!turn) return NO_TURN;
      let state = 'waiting';
      const move = (from: string, to: keyof LockTurn) => (): void => {
        if (state !== from) return;
        state = to;
        turn[to]();
      };
      return {
        acquired: move('waiting', 'acquired'),
        released: move('acquired', 'released'),
        abandoned: move('waiting', 'abandoned'),
      };
    },
  };
  return description;
}
