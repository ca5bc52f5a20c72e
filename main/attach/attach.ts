import { formatCount } from '../../core/text/units';
import { titleOf } from '../capture/command-title';
import { Recording, type RecordingOptions } from '../capture/recording';
import { admit, type EnterOptions, startAgent } from './enter';
import { Family } from './family';
import { attachPortably } from './portable/attach-portably';
import { attachesPortably } from './portable/process-table';
import { type SharedFolder, shareSession } from './shared-files';
import { stopWhen } from './stop-when';
import { livenessAround } from './system/liveness';
import { type Machine, readMachine } from './system/machine';
import { isRunning, readTarget, runtimesBelow, type Target } from './system/target';

export interface AttachOptions
  extends Omit<RecordingOptions, 'title' | 'makeFolder' | 'isAlive'>, EnterOptions {
  /** Also record every Node and Python process under it, now and later. */
  readonly children?: boolean;
  /** Called with a sentence about a process under it that is not recorded. */
  onNotice?(sentence: string): void;
}

export function titleOfTarget({ commandLine, name }: Target): string {
  return titleOf(commandLine.length > 0 ? commandLine : [name]);
}

function recordingOf(target: Target, options: AttachOptions): [Recording, SharedFolder] {
  let session!: SharedFolder;
  const recording = new Recording({
    ...options,
    title: titleOfTarget(target),
    isAlive: livenessAround(target),
    makeFolder: (sessionOptions) => (session = shareSession(target, sessionOptions)),
  });
  return [recording, session];
}

async function attachAlone(
  machine: Machine,
  pid: number,
  options: AttachOptions,
): Promise<Recording> {
  const admitted = await admit(machine, pid, options);
  const { target, release } = admitted;
  let recording: Recording;
  let session: SharedFolder;
  try {
    [recording, session] = recordingOf(target, options);
  } catch (error) {
    release();
    throw error;
  }
  recording.saved.then(release, release);
  const left = options.onNotice ? runtimesBelow(machine, target).length : 0;
  try {
    await startAgent(admitted, session, recording, options);
  } catch (error) {
    // An agent that got in just before the target exited, or the user gave up, has made a trace.
    const { path } = await recording.stop();
    if (!path) throw error;
  }
  if (left > 0) {
    const sentence = `${formatCount(left, 'process', 'processes')} under it, such as workers, ${left === 1 ? 'is' : 'are'} not recorded; "weft attach --children ${pid}" takes them too`;
    options.onNotice?.(sentence);
    recording.warn(`${sentence}.`);
  }
  // The agent leaves by itself when the target replaces its program, or after an error.
  stopWhen(
    () => !recording.pids.includes(target.innerPid) || !isRunning(target),
    () => isRunning(target),
    recording,
  );
  return recording;
}

async function attachFamily(
  machine: Machine,
  head: Target,
  options: AttachOptions,
): Promise<Recording> {
  const [recording] = recordingOf(head, options);
  const family = new Family(machine, head, recording, options);
  try {
    await family.start();
  } catch (error) {
    await recording.stop();
    throw error;
  }
  stopWhen(
    () => !isRunning(head) && recording.pids.length === 0,
    () => isRunning(head),
    recording,
  );
  return recording;
}

/**
 * Starts recording a running process, and resolves once its agent is in. Stopping the recording
 * detaches; it stops by itself when the process ends. A refusal is a `UserError`, and leaves
 * nothing behind.
 */
export async function attach(pid: number, options: AttachOptions): Promise<Recording> {
  if (attachesPortably()) return attachPortably(pid, options);
  const machine = readMachine();
  const head = options.children ? readTarget(machine, pid) : undefined;
  // The head may be a shell or a supervisor. With nothing to record, attaching to it alone says why.
  const hasFamily =
    head?.isVisible && head.leader === pid && (head.runtime ?? runtimesBelow(machine, head)[0]);
  return head && hasFamily
    ? attachFamily(machine, head, options)
    : attachAlone(machine, pid, options);
}
