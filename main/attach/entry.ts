import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { EXITED, refused } from './refusals';
import type { SharedFolder } from './shared-files';
import type { Machine } from './system/machine';
import { readLink } from './system/proc';
import { isRunning, type Target } from './system/target';

/** The links that instrument/attach makes in the session folder: on arrival, and with the outcome. */
export const ENTERED_LINK = 'entered';
export const ANSWER_LINK = 'answer';

const LOOK_MS = 5;
const SLOW_LOOK_MS = 100;
/** Getting in takes less than this, unless the target is stuck in a way that is worth telling. */
export const USUAL_MS = 2000;

/** What it takes to get an agent into a process. */
export interface Entry {
  readonly machine: Machine;
  readonly target: Target;
  readonly session: SharedFolder;
  readonly agent: SharedFolder;
  readonly signal: AbortSignal | undefined;
  /** Tells the user why it is taking long. */
  onWaiting(why: string): void;
}

export type Look<Answer> = (waitedMs: number) => Answer | undefined | Promise<Answer | undefined>;

/** Asks `look` until it has an answer. It throws if the target exits, or `signal` aborts. */
export function waitFor<Answer>(
  { target, signal }: Pick<Entry, 'target' | 'signal'>,
  look: Look<Answer>,
): Promise<Answer> {
  return waitWhileRunning({ pid: target.pid, signal, runs: () => isRunning(target) }, look);
}

export async function waitWhileRunning<Answer>(
  { pid, signal, runs }: Pick<Entry, 'signal'> & { pid: number; runs(): boolean },
  look: Look<Answer>,
): Promise<Answer> {
  for (const from = performance.now(); ;) {
    const waitedMs = performance.now() - from;
    const wasRunning = runs();
    const answer = await look(waitedMs);
    if (answer !== undefined) return answer;
    if (!wasRunning) throw refused(pid, EXITED);
    signal?.throwIfAborted();
    await sleep(waitedMs < USUAL_MS ? LOOK_MS : SLOW_LOOK_MS);
  }
}

/** What the agent said when it was asked to start: `started`, `busy`, or why it could not. */
export function readAnswer({ session }: Entry): string | undefined {
  return readLink(join(session.path, ANSWER_LINK));
}
