/** Runs a command on the far side, with this terminal's streams and signals. */
import { Writable } from 'node:stream';
import { UserError } from '../../core/user-error';
import type { ListedProcess } from '../attach/process-list';
import type { Exit } from '../capture/launch';
import { NumberedFiles } from '../capture/triggers/numbered-files';
import { ENDING_SIGNALS } from '../host/ending';
import { Stream } from '../remote/protocol';
import { Questions } from '../remote/questions';
import { placeOf, type Remote } from '../remote/remote';
import { RemoteRun, type RunOptions, type RunResult } from '../remote/remote-run';
import { upgradeHint } from '../remote/why-not';
import { STANDARD_STREAM } from '../standard-streams';
import { quoteWords } from './quote-words';
import { type RecordingFlags, recordingOptions } from './recording-flags';
import type { RemoteCommand } from './remote-flags';
import { say } from './say';
import { exitLike, RELAYED } from './signal-relay';

const IN_TERMINAL = { hasTerminal: true, onSaid: say };

/** Writes to one of Weft's own streams, and leaves it open when the far side's ends. */
function into(stream: NodeJS.WriteStream): Writable {
  // A reader such as `head` may leave. As in a local run, that is for the program to find out.
  stream.removeAllListeners('error').on('error', () => {});
  return new Writable({ write: (bytes, _, done) => void stream.write(bytes, done) });
}

async function run(
  remote: Remote,
  options: Pick<RunOptions, 'args' | 'output' | 'numbered'> & {
    input?: boolean;
    printed?: Writable;
  },
): Promise<RunResult & { run: RemoteRun }> {
  const giveUp = new AbortController();
  let started: RemoteRun | undefined;
  const relay = (signal: NodeJS.Signals): void => {
    if (started) started.signal(signal);
    else giveUp.abort(new UserError(`stopped before reaching Weft ${placeOf(remote)}`));
  };
  const onLine = (line: string): void => {
    const hello = started?.connection.hello;
    say(hello && /^unknown option/.test(line) ? `${line}: ${upgradeHint(remote, hello)}` : line);
  };
  for (const signal of RELAYED) process.on(signal, relay);
  try {
    const { signal } = giveUp;
    started = await RemoteRun.start(remote, { ...options, ...IN_TERMINAL, signal, onLine });
    const { link } = started.connection;
    const outputs = [options.printed ?? into(process.stdout), into(process.stderr)];
    link.deliver(Stream.Output, outputs[0]);
    link.deliver(Stream.Errors, outputs[1]);
    if (options.input) link.forward(Stream.Input, process.stdin);
    const result = await started.finished;
    await Promise.all(outputs.map((output) => new Promise((done) => output.end(done))));
    return { ...result, run: started };
  } finally {
    for (const signal of RELAYED) process.off(signal, relay);
    if (started && options.input) process.stdin.destroy();
  }
}

export interface RemoteRecording extends RunResult {
  /** Undefined if nothing was saved. */
  readonly path: string | undefined;
}

/** Runs `record` or `attach`, and says how it went. */
export async function recordRemotely(
  { remote, args }: RemoteCommand,
  flags: RecordingFlags,
  input: boolean,
): Promise<RemoteRecording> {
  const { output, saves } = recordingOptions(flags);
  const numbered = saves && new NumberedFiles(output, saves.keep);
  const result = await run(remote, { args: args(`--output=${output}`), output, numbered, input });
  const { failure, exit } = result;
  const { trace, connection } = result.run;
  const path = trace?.isSaved ? output : undefined;
  if (path && trace?.output.earlier) say(`kept the earlier trace as ${trace.output.earlier}`);
  if (failure && path) {
    const see = path === STANDARD_STREAM ? '' : `: weft open ${quoteWords([path])}`;
    say(`${failure}; the recording stopped there, and what was written still opens${see}`);
  } else if (failure && flags.last && !exit) {
    const rescued = `${connection.hello.rescuePath} ${placeOf(remote)}`;
    say(`${failure}; when the recorder notices, it saves its window as ${rescued}`);
  } else if (failure) say(`${failure}; nothing was recorded`);
  return { exit, failure, path };
}

/** Runs a command that has nothing to do on this side but print. */
export async function runRemotely({ remote, args }: RemoteCommand): Promise<void> {
  const { exit, failure } = await run(remote, { args: args() });
  if (!exit) throw new UserError(failure);
  exitLike(exit);
}

/** Runs a command with `--json`. Gives what it printed, or else how it ended, having said why. */
export async function askRemotely<Answer>({
  remote,
  args,
}: RemoteCommand): Promise<{ answer: Answer } | { exit: Exit }> {
  const parts: Buffer[] = [];
  const printed = new Writable({ write: (bytes, _, done) => (parts.push(bytes), done()) });
  const { exit, failure } = await run(remote, { args: args('--json'), printed });
  if (!exit) throw new UserError(failure);
  return exit.status === 0 ? { answer: JSON.parse(Buffer.concat(parts).toString()) } : { exit };
}

export async function listRemotely({ remote }: RemoteCommand): Promise<ListedProcess[]> {
  const questions = new Questions(IN_TERMINAL);
  // The transport does not get the terminal's signals, so it has to be ended from here.
  for (const signal of ENDING_SIGNALS) process.once(signal, () => void questions.close());
  return questions.processes(remote).finally(() => questions.close());
}
