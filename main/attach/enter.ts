/** Gets an agent into one process, for a recording that may have others. */
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { LEASE_MS } from '../../core/format/ring';
import { isAlive } from '../capture/is-alive';
import type { Recording } from '../capture/recording';
import { removeSessionFile } from '../capture/session-folder';
import { claim } from './claim';
import { ANSWER_LINK, ENTERED_LINK, type Entry, waitFor } from './entry';
import { enterNode } from './node/enter-node';
import { enterPython } from './python/enter-python';
import { alreadyRecorded, NO_PROCESS, RECORD_INSTEAD, refusalOf, refused } from './refusals';
import { shareAgent, type SharedFolder } from './shared-files';
import type { Machine } from './system/machine';
import type { RuntimeKind } from './system/runtime';
import { ageMs, readTarget, type Target } from './system/target';

const ENTER: Record<RuntimeKind, (entry: Entry) => Promise<string>> = {
  node: enterNode,
  python: enterPython,
};
/** A process this young may be a shim that has yet to become its runtime, or to set it up. */
const STARTING_MS = 1000;
const LOOK_MS = 50;

export interface EnterOptions {
  /** Gives up on getting in. To end a recording that has begun, stop it. */
  readonly signal?: AbortSignal;
  /** Called with a sentence when getting in takes long, as it may without limit. */
  onWaiting?(why: string): void;
}

/** A process that nothing keeps Weft from entering, and that no other Weft can enter until `release`. */
export interface Admitted {
  readonly machine: Machine;
  readonly target: Target;
  readonly kind: RuntimeKind;
  readonly agent: SharedFolder;
  release(): void;
}

async function awaitAdmissible(machine: Machine, pid: number, { signal, onWaiting }: EnterOptions) {
  for (let waitedMs = 0; ; waitedMs += LOOK_MS) {
    const target = readTarget(machine, pid);
    if (!target) throw refused(pid, NO_PROCESS);
    const isOrphan = target.recorder !== undefined && !isAlive(target.recorder);
    // An agent whose Weft was killed stops when its lease ends. If it is too stuck to notice that,
    // the new agent stops it.
    const isLapsed = isOrphan && waitedMs > LEASE_MS;
    const refusal = refusalOf(machine, isLapsed ? { ...target, recorder: undefined } : target);
    if (!refusal && target.runtime) return { target, kind: target.runtime.kind };
    const mayPass = (isOrphan && !isLapsed) || ageMs(machine, target) < STARTING_MS;
    if (!mayPass) throw refused(pid, refusal ?? NO_PROCESS);
    if (isOrphan && waitedMs === 0) onWaiting?.('waiting for the agent of a killed Weft to stop');
    await sleep(LOOK_MS);
    signal?.throwIfAborted();
  }
}

export async function admit(
  machine: Machine,
  pid: number,
  options: EnterOptions,
): Promise<Admitted> {
  const { target, kind } = await awaitAdmissible(machine, pid, options);
  const unclaim = await claim(target);
  try {
    const agent = shareAgent(target, kind);
    const release = (): void => {
      agent.remove();
      unclaim();
    };
    return { machine, target, kind, agent, release };
  } catch (error) {
    unclaim();
    throw error;
  }
}

/** Passes on a reason for waiting only if it is a new one. */
export function onlyChanges(onWaiting: EnterOptions['onWaiting']): (why: string) => void {
  let told = '';
  return (why) => void (why !== told && onWaiting?.((told = why)));
}

/** Throws unless the agent has said that it started. */
export function checkAnswer(pid: number, answer: string): void {
  if (answer === 'busy') throw refused(pid, alreadyRecorded());
  if (answer === 'started') return;
  throw refused(pid, { cause: `the agent could not start (${answer})`, cure: RECORD_INSTEAD });
}

export const WROTE_NOTHING = { cause: 'its agent started and wrote nothing', cure: RECORD_INSTEAD };

/** Resolves once the agent's events reach `recording`, through the folder `session`. */
export async function startAgent(
  { machine, target, kind, agent }: Admitted,
  session: SharedFolder,
  recording: Recording,
  { signal, onWaiting }: EnterOptions,
): Promise<void> {
  const tell = onlyChanges(onWaiting);
  const answer = await ENTER[kind]({ machine, target, session, agent, signal, onWaiting: tell });
  // An agent that outlives Weft removes the folder only if nothing else is in it.
  for (const name of [ENTERED_LINK, ANSWER_LINK]) removeSessionFile(join(session.path, name));
  checkAnswer(target.pid, answer);
  await waitFor({ target, signal: undefined }, (waitedMs) => {
    if (recording.hasAgentIn(session)) return true;
    if (waitedMs < LEASE_MS) return undefined;
    throw refused(target.pid, WROTE_NOTHING);
  });
}
