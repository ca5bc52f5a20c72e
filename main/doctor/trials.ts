/** Finds out what works by doing it, on small programs that it starts and ends itself. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Model } from '../../core/model/model';
import { attach } from '../attach/attach';
import type { RuntimeKind } from '../attach/system/runtime';
import { launch } from '../capture/launch';
import type { Recording } from '../capture/recording';
import { loadTrace } from '../trace-file';
import { trialNodeFlags } from './other-systems';

/** The trials run at once, and a small or emulated machine is slow at that. */
const PATIENCE_MS = 90_000;

/** Each says that it has started, and ends with its input. */
const PROGRAMS: Record<RuntimeKind, readonly string[]> = {
  node: [process.execPath, '-e', 'console.log(); process.stdin.resume()'],
  python: [
    process.platform === 'win32' ? 'python' : 'python3',
    '-c',
    'import sys; print(flush=True); sys.stdin.read()',
  ],
};

async function inScratch(record: (output: string) => Promise<Recording>): Promise<Model> {
  const folder = mkdtempSync(join(tmpdir(), 'weft-doctor-'));
  try {
    const { path, failure } = await (await record(join(folder, 'trial.weft'))).stop();
    if (!path) throw new Error(failure ?? 'the program ran, and no agent started in it');
    return await loadTrace(path);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export function tryRecording(kind: RuntimeKind): Promise<Model> {
  return inScratch(async (output) => {
    const { recording, exited } = await launch(PROGRAMS[kind], { output, stdio: 'ignore' });
    await exited;
    return recording;
  });
}

export async function tryAttaching(kind: RuntimeKind): Promise<Model> {
  const [program, ...args] = PROGRAMS[kind];
  if (kind === 'node') args.unshift(...(await trialNodeFlags()));
  const signal = AbortSignal.timeout(PATIENCE_MS);
  const child = spawn(program, args, { stdio: ['pipe', 'pipe', 'ignore'] });
  try {
    await once(child, 'spawn');
    await once(child.stdout, 'readable', { signal });
    return await inScratch((output) => attach(child.pid ?? 0, { output, signal }));
  } catch (error) {
    if (!signal.aborted) throw error;
    throw new Error(`the trial did not end in ${PATIENCE_MS / 1000} seconds`, { cause: error });
  } finally {
    child.stdin.destroy();
    child.stdout.destroy();
    child.kill('SIGKILL');
  }
}
