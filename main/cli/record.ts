import type { Command } from 'commander';
import { messageOf, UserError } from '../../core/user-error';
import { launch, type Launched, LaunchError } from '../capture/launch';
import { STANDARD_STREAM } from '../standard-streams';
import {
  addRecordingFlags,
  announce,
  type RecordingFlags,
  recordingOptions,
} from './recording-flags';
import { addRemoteFlags, type RemoteCommand, remoteCommand } from './remote-flags';
import { say } from './say';
import { scriptHint } from './script-hint';
import { exitLike, relaySignals } from './signal-relay';

/** As ssh has it: how the program ended is not known. */
const CONNECTION_LOST = { status: 255, signal: null };

/** Says how the recording went, and returns its file. No fault of Weft's changes how the run ends. */
async function conclude(
  { recording, unrecorded }: Launched,
  program: string,
): Promise<string | undefined> {
  try {
    const result = await recording.saved;
    unrecorded.forEach((sentence) => say(sentence));
    if (result.path) announce(result.path, result);
    else if (result.failure) say(`${result.failure}; nothing was recorded`);
    else {
      say(
        `nothing was recorded: ${program} ran no Node.js or Python process that Weft could enter; give a command such as "node app.js" or "python3 app.py"`,
      );
    }
    return result.path;
  } catch (error) {
    return void say(`the recording failed: ${messageOf(error)}`);
  }
}

async function view(path: string): Promise<void> {
  const { openViewer } = await import('./open-viewer');
  await openViewer([path], {}).catch((error: unknown) => say(messageOf(error)));
}

async function recordThere(far: RemoteCommand, flags: RecordingFlags): Promise<void> {
  const { recordRemotely } = await import('./remotely');
  const { exit = CONNECTION_LOST, path } = await recordRemotely(far, flags, true);
  if (path && flags.open) await view(path);
  exitLike(exit);
}

async function record(command: string[], flags: RecordingFlags, parsed: Command): Promise<void> {
  if (flags.output === STANDARD_STREAM) {
    throw new UserError(
      "standard output is the program's own; give -o a file, or a pipe such as >(gzip)",
    );
  }
  const far = remoteCommand(parsed);
  if (far) return recordThere(far, flags);
  const launching = launch(command, recordingOptions(flags));
  const endRelay = relaySignals(
    launching.then(
      ({ child }) => child,
      () => undefined,
    ),
  );
  try {
    const launched = await launching;
    const saved = conclude(launched, command[0]);
    const viewed = saved.then((path) => (path && flags.open ? view(path) : undefined));
    const [exit] = await Promise.all([launched.exited, saved]);
    endRelay();
    await viewed;
    exitLike(exit);
  } catch (error) {
    endRelay();
    if (!(error instanceof LaunchError)) throw error;
    const hint = scriptHint(command);
    say(hint ? `cannot run ${command[0]}: ${hint}` : error.message);
    process.exitCode = error.status;
  }
}

export function addRecordCommand(program: Command): void {
  addRemoteFlags(addRecordingFlags(program.command('record')))
    .description('run a command and record every Node.js and Python process in it')
    .usage('[options] -- <command...>')
    .argument('<command...>', 'the program and its arguments')
    .passThroughOptions()
    .action(record);
}
