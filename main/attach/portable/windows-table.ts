/** Windows' processes, through the helper in instrument/native/windows. */
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { userInfo } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { messageOf, UserError } from '../../../core/user-error';
import { findPart, WINDOWS_HELPER } from '../../native-parts';
import { guessRuntime, type Runtime } from '../system/runtime';
import type { ProcessTable, SeenProcess } from './process-table';

const SAMPLE_MS = 250;
const PROCESS_FIELDS = 9;
const AS_ADMINISTRATOR = 'if it is yours and runs as administrator, run Weft as administrator too';

async function rowsOf(command: string, pid: number, width: number): Promise<string[][]> {
  const helper = findPart(WINDOWS_HELPER);
  if ('problem' in helper) {
    throw new UserError(
      `finding processes needs ${WINDOWS_HELPER.title}, and ${helper.problem}; start the program with "weft record" instead`,
    );
  }
  const options = { maxBuffer: 64 << 20, windowsHide: true };
  const { stdout } = await promisify(execFile)(helper.path, [command, String(pid)], options);
  const fields = stdout.split('\0');
  const count = Math.floor((fields.length - 1) / width);
  return Array.from({ length: count }, (_, row) => fields.slice(row * width, (row + 1) * width));
}

function runtimeOf([, name, program, isNode, version, library]: string[]): Runtime | undefined {
  if (!program) return guessRuntime([name.toLowerCase().replace(/w?\.exe$/, '')]);
  // Electron has the same door, and another version than its Node's.
  if (isNode === '1')
    return isElectron(program) ? undefined : { kind: 'node', version: version || undefined };
  const minor = /^python3(\d+)/i.exec(library)?.[1];
  return minor ? { kind: 'python', version: `3.${minor}` } : undefined;
}

function isElectron(program: string): boolean {
  return existsSync(join(dirname(program), 'resources.pak'));
}

function seenOf(row: string[], cpuPercent = 0): SeenProcess {
  const [pid, name, program, , , , user, , commandLine] = row;
  return {
    pid: Number(pid),
    name,
    program: program || undefined,
    runtime: runtimeOf(row),
    user,
    commandLine: commandLine || name,
    cpuPercent,
  };
}

const cpuMsOf = (row: string[] | undefined): number => Number(row?.[7]);

export const WINDOWS_TABLE: ProcessTable = {
  privilegeCure: AS_ADMINISTRATOR,
  isOwn: ({ user }) => user.toLowerCase() === userInfo().username.toLowerCase(),

  async list() {
    const earlier = new Map(
      (await rowsOf('processes', 0, PROCESS_FIELDS)).map((row) => [row[0], row]),
    );
    const from = performance.now();
    await sleep(SAMPLE_MS);
    const rows = await rowsOf('processes', 0, PROCESS_FIELDS);
    const elapsed = performance.now() - from;
    return rows.map((row) =>
      seenOf(row, Math.round((100 * (cpuMsOf(row) - cpuMsOf(earlier.get(row[0])))) / elapsed) || 0),
    );
  },

  async find(pid) {
    return (await rowsOf('processes', pid, PROCESS_FIELDS)).map((row) => seenOf(row)).at(0);
  },

  async listeners(pid, expected) {
    const rows = await rowsOf('listeners', pid, 3);
    return rows
      .filter(([owner, , port]) => Number(owner) === pid || Number(port) === expected)
      .map(([, address, port]) => ({ address, port: Number(port) }));
  },

  options: async ({ commandLine }) => commandLine,

  /** No signal is involved. Node starts a thread at an address that only a Node publishes. */
  async wake(pid) {
    try {
      return void (process as unknown as { _debugProcess(pid: number): void })._debugProcess(pid);
    } catch (error) {
      return { cause: `Windows refused (${messageOf(error).trim()})`, cure: AS_ADMINISTRATOR };
    }
  },
};
