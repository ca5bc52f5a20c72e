/** Drives programs/busy.*, for the proof and the benchmark too. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { findPython } from '../support/needs';

export const BUSY = {
  node: [process.execPath, join(import.meta.dirname, 'programs', 'busy.js')],
  python: [findPython() ?? 'python3', join(import.meta.dirname, 'programs', 'busy.py')],
};

/** What Node itself prints when its inspector opens and closes. */
const INSPECTOR_NOTICE = /^(Debugger (listening|attached|ending)|For help, see).*\n/gm;

export function withoutNotices(stderr: string): string {
  return stderr.replace(INSPECTOR_NOTICE, '');
}

export function countOf(pid: number, what: 'task' | 'fd'): number {
  return readdirSync(`/proc/${pid}/${what}`).length;
}

export interface Figures {
  /** For each kind of job, how many are done and what they have cost. */
  readonly work: readonly (readonly [jobs: number, cpuMs: number])[];
  /** The longest time without a finished job since the previous figures. */
  readonly pauseMs: number;
}

export async function startBusy([program, ...args]: readonly string[]) {
  const child = spawn(program, args);
  const closed = once(child, 'close');
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  const nextLine = async (): Promise<string> => {
    const { done, value } = await lines.next();
    if (done) throw new Error(`${program} ended: ${(await closed).join(' ')} ${stderr}`);
    return value;
  };
  await nextLine();
  return {
    child,
    pid: child.pid ?? 0,
    async figures(): Promise<Figures> {
      child.stdin.write('\n');
      return JSON.parse(await nextLine());
    },
    /** Ends it, and returns all that must be the same with Weft as without. */
    async finish() {
      child.stdin.end();
      const results: string[] = [];
      for await (const line of lines) results.push(line);
      const [status, signal] = await closed;
      return { results, status, signal, stderr: withoutNotices(stderr) };
    },
  };
}

export type BusyTarget = Awaited<ReturnType<typeof startBusy>>;
