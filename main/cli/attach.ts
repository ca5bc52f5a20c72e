import type { Command } from 'commander';
import { UserError } from '../../core/user-error';
import type { Recording } from '../capture/recording';
import { processId } from './process-id';
import {
  addRecordingFlags,
  announce,
  type RecordingFlags,
  recordingOptions,
} from './recording-flags';
import { addRemoteFlags, type RemoteCommand, remoteCommand } from './remote-flags';
import { say } from './say';
import { ENDING_SIGNALS } from '../host/ending';

function untilWhen({ duration, untilStall }: RecordingFlags): string {
  const ends = [
    ...(duration ? [`${duration} s have passed`] : []),
    ...(untilStall ? [`a stall lasts over ${untilStall} ms`] : []),
    'it exits',
  ];
  return `until ${ends.join(', ')} or you press Ctrl+C`;
}

interface AttachFlags extends RecordingFlags {
  readonly children?: boolean;
}

async function recordUntilStopped(pid: number, flags: AttachFlags): Promise<string> {
  const { attach } = await import('../attach/attach');
  const stop = new AbortController();
  let recording: Recording | undefined;
  const onSignal = (): void => {
    stop.abort(new UserError(`stopped before getting into process ${pid}; nothing was recorded`));
    // A failure to stop also comes through `saved`, which is awaited below.
    recording?.stop().catch(() => {});
  };
  for (const signal of ENDING_SIGNALS) process.on(signal, onSignal);
  try {
    const options = {
      ...recordingOptions(flags),
      children: flags.children,
      signal: stop.signal,
      onWaiting: say,
      onNotice: say,
    };
    recording = await attach(pid, options);
    if (stop.signal.aborted) onSignal();
    else {
      const whom = `process ${pid}${flags.children ? ' and those under it' : ''}`;
      say(`attached to ${whom}; recording ${untilWhen(flags)}`);
    }
    const result = await recording.saved;
    if (!result.path) throw new UserError(`${result.failure}; nothing was recorded`);
    announce(result.path, result);
    if (result.failure) process.exitCode = 2;
    return result.path;
  } finally {
    for (const signal of ENDING_SIGNALS) process.off(signal, onSignal);
  }
}

async function attachRemotely(far: RemoteCommand, flags: AttachFlags): Promise<string | undefined> {
  const { recordRemotely } = await import('./remotely');
  const { exit, failure, path } = await recordRemotely(far, flags, false);
  if (exit?.signal) say(`the recorder was ended by ${exit.signal}`);
  if (failure || exit?.status !== 0) process.exitCode = 2;
  return path;
}

export function addAttachCommand(program: Command): void {
  const command = addRecordingFlags(program.command('attach'))
    .description('record a Node.js or Python process that is already running')
    .argument('<pid>', 'the id of the process; "weft ps" lists them', processId)
    .option('--children', 'also record the processes under it, such as workers, now and later');
  addRemoteFlags(command).action(async (pid: number, flags: AttachFlags) => {
    const far = remoteCommand(command);
    const path = await (far ? attachRemotely(far, flags) : recordUntilStopped(pid, flags));
    if (!path || !flags.open) return;
    const { openViewer } = await import('./open-viewer');
    await openViewer([path], {});
  });
}
