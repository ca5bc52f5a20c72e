/** Runs the built `weft` command, as a user would. */
import { type ChildProcessWithoutNullStreams, spawn, type SpawnOptions } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { ROOT } from './needs';

export const CLI = join(ROOT, 'dist', 'cli.cjs');

export interface Finished {
  readonly status: number | null;
  readonly signal: NodeJS.Signals | null;
  readonly stdout: string;
  readonly stderr: string;
}

export interface Started {
  readonly child: ChildProcessWithoutNullStreams;
  readonly finished: Promise<Finished>;
  /** Waits until either output matches. */
  printed(pattern: RegExp): Promise<RegExpExecArray>;
}

const scratchRoot = mkdtempSync(join(tmpdir(), 'weft-test-'));
afterAll(() => rmSync(scratchRoot, { recursive: true, force: true }));

/** A new empty folder, removed when the test file is done. */
export function scratch(): string {
  return mkdtempSync(join(scratchRoot, 'x'));
}

export function start([command, ...args]: readonly string[], options?: SpawnOptions): Started {
  const child = spawn(command, args, { ...options, stdio: 'pipe' });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const finished = new Promise<Finished>((resolve, reject) => {
    child.on('error', reject);
    child.on('close', (status, signal) => resolve({ status, signal, ...output }));
  });
  const printed = (pattern: RegExp) =>
    new Promise<RegExpExecArray>((resolve, reject) => {
      const look = () => {
        const match = pattern.exec(output.stdout) ?? pattern.exec(output.stderr);
        if (match) resolve(match);
      };
      look();
      child.stdout.on('data', look);
      child.stderr.on('data', look);
      finished.then(
        ({ stderr }) => reject(new Error(`${command} ended without ${pattern}: ${stderr}`)),
        reject,
      );
    });
  return { child, finished, printed };
}

export function startWeft(args: readonly string[], options?: SpawnOptions): Started {
  return start([process.execPath, CLI, ...args], options);
}

export function weft(args: readonly string[], options?: SpawnOptions): Promise<Finished> {
  return startWeft(args, options).finished;
}
