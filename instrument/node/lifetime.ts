/** What must be done now and then while the agent runs, and undone when it stops. */
import type { Nanoseconds } from './ring/stream';

export let isRecording = true;

const undoers: (() => void)[] = [];
export const chores: ((time: Nanoseconds) => void)[] = [];
let onFailure: (error: unknown) => void;

export function atStop(undo: () => void): void {
  undoers.push(undo);
}

export function undoAll(): void {
  isRecording = false;
  for (const undo of undoers.splice(0).reverse()) {
    try {
      undo();
    } catch {
      // Whatever cannot be removed, say from a frozen object, sees that recording is over.
    }
  }
}

export function atFailure(handle: typeof onFailure): void {
  onFailure = handle;
}

/** Every hook ends in this: an error in the agent switches the agent off, not the program. */
export function fail(error: unknown): void {
  // The program has all but used up its stack, and will have an error of its own in a moment.
  if (String(error).startsWith('RangeError: Maximum call stack')) return;
  if (isRecording) onFailure(error);
}

export function guarded<Arguments extends unknown[]>(
  action: (...args: Arguments) => void,
): (...args: Arguments) => void {
  return (...args) => {
    try {
      if (isRecording) action(...args);
    } catch (error) {
      fail(error);
    }
  };
}
