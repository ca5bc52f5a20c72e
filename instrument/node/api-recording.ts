/**
 * The API's `start`. The recorder is a process of its own, so that a frozen program is recorded
 * too.
 */
import { spawn } from 'node:child_process';
import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import { basename, join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import type { Recording, RecordingOptions, SavedRecording } from './api';
import { entryScript } from './entry-script';
import { currentAgent } from './registry';

const FOLDER = join(import.meta.dirname, 'node');
const BUSY = 'This process is being recorded already.';

function checked({
  output,
  level = 'full',
  lastSeconds,
}: Partial<RecordingOptions> = {}): RecordingOptions {
  if (typeof output !== 'string' || !output)
    throw new TypeError('`output` must name the trace file.');
  if (level !== 'full' && level !== 'light')
    throw new TypeError("`level` must be 'full' or 'light'.");
  if (lastSeconds !== undefined && !(lastSeconds > 0)) {
    throw new RangeError('`lastSeconds` must be above zero.');
  }
  return { output: resolve(output), level, lastSeconds };
}

export async function startRecording(options: RecordingOptions): Promise<Recording> {
  const request = JSON.stringify({
    ...checked(options),
    title: `node ${basename(entryScript() ?? '')}`.trim(),
  });
  const recorder = spawn(process.execPath, [join(FOLDER, 'recorder.cjs'), request], {
    // Apart from the terminal's signals: it finishes the file when its input closes.
    detached: true,
    windowsHide: true,
    stdio: ['pipe', 'pipe', 'ignore'],
    env: { ...process.env, NODE_OPTIONS: '', ELECTRON_RUN_AS_NODE: '1' },
  });
  let failure = 'The recorder ended unexpectedly.';
  recorder.on('error', (error) => (failure = `The recorder could not start: ${error.message}`));
  // Its input is only ever closed, and what became of it is in its answer.
  recorder.stdin.on('error', () => {});
  const lines = createInterface(recorder.stdout)[Symbol.asyncIterator]();
  const answer = async <Answer>(): Promise<Answer> => {
    const { done, value } = await lines.next();
    const parsed = done ? { error: failure } : JSON.parse(value);
    if (parsed.error) throw new Error(parsed.error);
    return parsed;
  };

  const { folder } = await answer<{ folder: string }>();
  const path = join(FOLDER, 'agent.cjs');
  const outcome: string = createRequire(path)(path).attach(folder);
  if (outcome !== 'started') {
    recorder.stdin.end();
    throw new Error(outcome === 'busy' ? BUSY : `The recording could not start: ${outcome}`);
  }
  const agent = currentAgent();
  const output = recorder.stdout as Socket;
  for (const handle of [recorder, recorder.stdin as Socket, output]) handle.unref();

  let saved: Promise<SavedRecording> | undefined;
  const stop = (): Promise<SavedRecording> => {
    agent?.stop?.();
    output.ref();
    recorder.stdin.end();
    // The recorder may take a while to exit, and its pipe would keep the program alive until then.
    return answer<SavedRecording>().finally(() => output.destroy());
  };
  return { stop: () => (saved ??= stop()) };
}
