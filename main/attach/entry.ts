import { setTimeout as sleep } from 'node:timers/promises';
import type { UserError } from '../../core/user-error';
import { alreadyRecorded, EXITED, RECORD_INSTEAD, refused } from './refusals';
import type { SharedFolder } from './shared-files';
import type { Machine } from './system/machine';
import { isRunning, type Target } from './system/target';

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

/** Asks `look` until it has an answer. It throws if the target exits, or `signal` aborts. */
export async function waitFor<Answer>(
  { target, signal }: Pick<Entry, 'target' | 'signal'>,
  look: (waitedMs: number) => Answer | undefined | Promise<Answer | undefined>,
): Promise<Answer> {
  for (const from = performance.now(); ;) {
    const waitedMs = performance.now() - from;
    const wasRunning = isRunning(target);
    const answer = await look(waitedMs);
    if (answer !== undefined) return answer;
    if (!wasRunning) throw refused(target.pid, EXITED);
    signal?.throwIfAborted();
    await sleep(waitedMs < USUAL_MS ? LOOK_MS : SLOW_LOOK_MS);
  }
}

/** `answer` is what an agent gave as its reason for not starting. */
export function agentRefusal({ pid }: Target, answer: string): UserError {
  if (answer === 'busy') return refused(pid, alreadyRecorded());
  return refused(pid, { cause: `the agent could not start (${answer})`, cure: RECORD_INSTEAD });
}
