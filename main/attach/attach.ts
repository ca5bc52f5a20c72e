import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { LEASE_MS } from '../../core/format/ring';
import { isAlive } from '../capture/is-alive';
import { titleOf } from '../capture/command-title';
import { Recording, type RecordingOptions } from '../capture/recording';
import { removeSessionFile } from '../capture/session-folder';
import { claim } from './claim';
import { ANSWER_LINK, ENTERED_LINK, type Entry, waitFor } from './entry';
import { enterNode } from './node/enter-node';
import { enterPython } from './python/enter-python';
import { alreadyRecorded, NO_PROCESS, RECORD_INSTEAD, refusalOf, refused } from './refusals';
import { shareAgent, type SharedFolder, shareSession } from './shared-files';
import { livenessAround } from './system/liveness';
import { type Machine, readMachine } from './system/machine';
import type { RuntimeKind } from './system/runtime';
import { ageMs, isRunning, readTarget, type Target } from './system/target';

const ENTER: Record<RuntimeKind, (entry: Entry) => Promise<string>> = {
  node: enterNode,
  python: enterPython,
};
/** A process this young may be a shim that has yet to become its runtime, or to set it up. */
const STARTING_MS = 1000;
const WATCH_MS = 50;

export interface AttachOptions extends Omit<RecordingOptions, 'title' | 'makeFolder' | 'isAlive'> {
  /** Gives up on getting in. To end a recording that has begun, stop it. */
  readonly signal?: AbortSignal;
  /** Called with a sentence when getting in takes long, as it may without limit. */
  onWaiting?(why: string): void;
}

async function admit(machine: Machine, pid: number, { signal, onWaiting }: AttachOptions) {
  for (let waitedMs = 0; ; waitedMs += WATCH_MS) {
    const target = readTarget(machine, pid);
    if (!target) throw refused(pid, NO_PROCESS);
    const isOrphan = target.recorder !== undefined && !isAlive(target.recorder);
    // The new agent relieves one that was too stuck to notice the end of its lease.
    const isLapsed = isOrphan && waitedMs > LEASE_MS;
    const refusal = refusalOf(machine, isLapsed ? { ...target, recorder: undefined } : target);
    if (!refusal && target.runtime) return { target, kind: target.runtime.kind };
    const mayPass = (isOrphan && !isLapsed) || ageMs(machine, target) < STARTING_MS;
    if (!mayPass) throw refused(pid, refusal ?? NO_PROCESS);
    if (isOrphan && waitedMs === 0) onWaiting?.('waiting for the agent of a killed Weft to stop');
    await sleep(WATCH_MS);
    signal?.throwIfAborted();
  }
}

async function startAgent(kind: RuntimeKind, entry: Entry, recording: Recording): Promise<void> {
  const { target, session } = entry;
  const fail = (cause: string) => refused(target.pid, { cause, cure: RECORD_INSTEAD });
  const answer = await ENTER[kind](entry);
  // An agent that outlives Weft removes the folder only if nothing else is in it.
  for (const name of [ENTERED_LINK, ANSWER_LINK]) removeSessionFile(join(session.path, name));
  if (answer === 'busy') throw refused(target.pid, alreadyRecorded());
  if (answer !== 'started') throw fail(`the agent could not start (${answer})`);
  await waitFor({ target, signal: undefined }, (waitedMs) => {
    if (recording.agentCount > 0) return true;
    if (waitedMs < LEASE_MS) return undefined;
    throw fail('its agent started and wrote nothing');
  });
}

/** The agent leaves by itself when the target replaces its program, or after an error. */
function stopWith(target: Target, recording: Recording): void {
  const hasAgent = (): boolean => recording.pids.includes(target.innerPid);
  const watch = setInterval(() => {
    if (hasAgent() && isRunning(target)) return;
    clearInterval(watch);
    // A failure to save reaches the caller through `recording.saved`.
    recording.stop(isRunning(target) ? null : 'unknown').catch(() => {});
  }, WATCH_MS);
  const end = (): void => clearInterval(watch);
  recording.saved.then(end, end);
}

/**
 * Starts recording a running process, and resolves once its agent is in. Stopping the recording
 * detaches; it stops by itself when the process ends. A refusal is a `UserError`, and leaves
 * nothing behind.
 */
export async function attach(pid: number, options: AttachOptions): Promise<Recording> {
  const machine = readMachine();
  const { target, kind } = await admit(machine, pid, options);
  const release = await claim(target);
  let agent: SharedFolder | undefined;
  let session!: SharedFolder;
  let recording: Recording;
  const cleanUp = (): void => {
    agent?.remove();
    release();
  };
  try {
    agent = shareAgent(target, kind);
    recording = new Recording({
      ...options,
      title: titleOf(target.commandLine.length > 0 ? target.commandLine : [target.name]),
      isAlive: livenessAround(target),
      makeFolder: (sessionOptions) => (session = shareSession(target, sessionOptions)),
    });
  } catch (error) {
    cleanUp();
    throw error;
  }
  recording.saved.then(cleanUp, cleanUp);

  let told = '';
  const entry: Entry = {
    machine,
    target,
    session,
    agent,
    signal: options.signal,
    onWaiting: (why) => void (why !== told && options.onWaiting?.((told = why))),
  };
  try {
    await startAgent(kind, entry, recording);
  } catch (error) {
    // An agent that got in just before the target exited, or the user gave up, has made a trace.
    const { path } = await recording.stop();
    if (!path) throw error;
  }
  stopWith(target, recording);
  return recording;
}
