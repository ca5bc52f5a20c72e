/** What must be done now and then while the agent runs, and undone when it stops. */
import { channel as channelNamed } from 'node:diagnostics_channel';
import { clock, type Nanoseconds, NS_PER_MS } from './ring/stream';

/** Node keeps timers of one delay in one list. The program is unlikely to use this one. */
export const CHORES_MS = 97;

export const session = { folder: '' };

export let isRecording = true;

const undoers: (() => void)[] = [];
export const chores: ((time: Nanoseconds) => void)[] = [];
/** Chores that must wait until none of the program's code is running. */
export const betweenCallbacks: ((time: Nanoseconds) => void)[] = [];
/** What probes still have to write when the recording ends in good order. */
export const beforeStop: (() => void)[] = [];
let onFailure: (error: unknown) => void;

let choresDoneAt = clock();

export function doChores(time: Nanoseconds): void {
  choresDoneAt = time;
  for (const chore of chores) if (isRecording) chore(time);
}

export function doChoresIfDue(time: Nanoseconds): void {
  if (time - choresDoneAt > 2 * CHORES_MS * NS_PER_MS) doChores(time);
}

export function writeLastFacts(): void {
  for (const writeLast of beforeStop.splice(0)) writeLast();
}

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

/** Listens to one of Node's diagnostics channels until the agent stops. */
export function subscribe<Message>(name: string, listener: (message: Message) => void): void {
  const channel = channelNamed(name);
  const guardedListener = (message: unknown): void => {
    try {
      if (isRecording) listener(message as Message);
    } catch (error) {
      fail(error);
    }
  };
  channel.subscribe(guardedListener);
  atStop(() => channel.unsubscribe(guardedListener));
}
