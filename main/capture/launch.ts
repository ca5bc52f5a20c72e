import type { ChildProcess, SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { POLL_MS, SESSION_VARIABLE } from '../../core/format/ring';
import { formatCount } from '../../core/text/units';
import { UserError } from '../../core/user-error';
import { systemReason } from '../file-error';
import { titleOf } from './command-title';
import { nodeEnvironment } from './node-launch';
import { runsIsolatedPython } from './python-isolation';
import { pythonEnvironment } from './python-launch';
import { Recording, type RecordingOptions } from './recording';
import { spawnCommand } from './spawn-command';
import { UnrecordedWatch } from './unrecorded';

/** How long children get to end on their own after the program that started them. */
const STRAGGLER_PATIENCE_MS = 500;

export type LaunchOptions = Omit<RecordingOptions, 'title'> &
  Pick<SpawnOptions, 'cwd' | 'env' | 'stdio' | 'detached' | 'windowsHide'>;

export interface Exit {
  readonly status: number | null;
  readonly signal: NodeJS.Signals | null;
}

export interface Launched {
  /** It stops by itself when the program ends. Stopped sooner, it leaves the program running. */
  readonly recording: Recording;
  readonly child: ChildProcess;
  readonly exited: Promise<Exit>;
  /** Sentences on the processes that went unrecorded. Whole once the recording is saved. */
  readonly unrecorded: readonly string[];
}

/** The command could not be started. `status` is what a shell exits with in that case. */
export class LaunchError extends UserError {
  readonly status: number;

  constructor(program: string, cause: unknown) {
    const missing = (cause as NodeJS.ErrnoException).code === 'ENOENT';
    const reason = missing
      ? 'command not found; check its spelling and your PATH'
      : `${systemReason(cause)}; for a script, put its interpreter first, as in "python3 app.py"`;
    super(`cannot run ${program}: ${reason}`, { cause });
    this.status = missing ? 127 : 126;
  }
}

async function stopAfter(
  recording: Recording,
  watch: UnrecordedWatch,
  { signal }: Exit,
): Promise<void> {
  recording.catchUp();
  for (
    let waited = 0;
    recording.pids.length > 0 && waited < STRAGGLER_PATIENCE_MS;
    waited += POLL_MS
  ) {
    await sleep(POLL_MS);
  }
  const left = recording.pids.length;
  if (left > 0) {
    recording.warn(
      `${formatCount(left, 'process', 'processes')} outlived the command and went on unrecorded.`,
    );
  }
  // A process that the command left behind may be starting its agent just now.
  if (watch.hasSuspects) await sleep(2 * POLL_MS);
  watch.finish();
  await recording.stop(signal);
}

/** Starts a command so that every Node and Python process under it is recorded. */
export async function launch(
  command: readonly string[],
  options: LaunchOptions,
): Promise<Launched> {
  const { cwd, detached, windowsHide, env = process.env, stdio = 'inherit' } = options;
  const withAgents = pythonEnvironment(
    nodeEnvironment(env),
    runsIsolatedPython(command, env, cwd?.toString()),
  );
  const recording = new Recording({ ...options, title: titleOf(command) });
  let child: ChildProcess;
  try {
    child = spawnCommand(command, {
      cwd,
      detached,
      windowsHide,
      outlivesWeft: true,
      stdio,
      env: { ...withAgents, [SESSION_VARIABLE]: recording.folder },
    });
    await once(child, 'spawn');
  } catch (error) {
    await recording.stop();
    throw error instanceof UserError ? error : new LaunchError(command[0], error);
  }
  const exited = new Promise<Exit>((resolve) => {
    child.once('exit', (status, signal) => resolve({ status, signal }));
  });
  const watch = new UnrecordedWatch(child.pid ?? 0, recording);
  const stopWatching = (): void => watch.stop();
  recording.saved.then(stopWatching, stopWatching);
  // A failure to save reaches the caller through `recording.saved`.
  exited.then((exit) => stopAfter(recording, watch, exit)).catch(() => {});
  return { recording, child, exited, unrecorded: watch.sentences };
}
