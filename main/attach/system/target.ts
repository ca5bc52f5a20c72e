import { statSync } from 'node:fs';
import { RING_SUFFIX } from '../../../core/format/ring';
import type { Machine } from './machine';
import {
  type MappedFile,
  numbersIn,
  readLink,
  readMappedFiles,
  readStat,
  readStatus,
  readText,
  readWords,
  type Stat,
  TICK_MS,
} from './proc';
import { findRuntime, guessRuntime, type Runtime } from './runtime';

const LIVE_RING = new RegExp(`/weft-session-(\\d+)-\\w+/[^/]+\\${RING_SUFFIX}$`);

/** A process as it was at one moment. */
export interface Target extends Stat {
  readonly pid: number;
  /** Its folder under /proc. */
  readonly folder: string;
  /** Its id as it sees it, which differs in a container. */
  readonly innerPid: number;
  /** The process that it belongs to, if it is only a thread. */
  readonly leader: number;
  readonly uid: number;
  readonly gid: number;
  readonly tracer: number;
  readonly commandLine: readonly string[];
  /** Whether the kernel lets Weft see its files and mappings. If not, `runtime` is a guess. */
  readonly isVisible: boolean;
  readonly runtime: Runtime | undefined;
  readonly files: readonly MappedFile[];
  /** The Weft process that its agent writes to, if it has one. */
  readonly recorder: number | undefined;
}

export function readTarget({ proc }: Machine, pid: number): Target | undefined {
  const folder = `${proc}/${pid}`;
  const stat = readStat(folder);
  if (!stat) return undefined;
  const status = readStatus(folder);
  const commandLine = readWords(`${folder}/cmdline`);
  const isVisible = readLink(`${folder}/exe`) !== undefined;
  const files = readMappedFiles(folder);
  const recorder = files.map(({ path }) => LIVE_RING.exec(path)?.[1]).find(Boolean);
  return {
    ...stat,
    pid,
    folder,
    innerPid: Number(status('NSpid').at(-1) ?? pid),
    leader: Number(status('Tgid')[0] ?? pid),
    uid: Number(status('Uid')[1]),
    gid: Number(status('Gid')[1]),
    tracer: Number(status('TracerPid')[0] ?? 0),
    commandLine,
    isVisible,
    runtime: isVisible
      ? findRuntime(folder, files)
      : guessRuntime([stat.name, ...commandLine.slice(0, 1)]),
    files,
    recorder: recorder ? Number(recorder) : undefined,
  };
}

export type Identity = Pick<Target, 'folder' | 'startTicks' | 'stackStart'>;

/** Whether this very program still runs: no zombie, no later process with its id, no exec since. */
export function isRunning({ folder, startTicks, stackStart }: Identity): boolean {
  const now = readStat(folder);
  if (now?.startTicks !== startTicks || /[ZX]/.test(now.state)) return false;
  return now.stackStart === stackStart || !now.stackStart || !stackStart;
}

export function ageMs({ proc }: Machine, target: Stat): number {
  return parseFloat(readText(`${proc}/uptime`)) * 1000 - target.startTicks * TICK_MS;
}

export function sharesNamespace({ folder }: Target, kind: 'mnt' | 'net' | 'user'): boolean {
  const own = folder.replace(/\d+$/, 'self');
  return readLink(`${folder}/ns/${kind}`) === readLink(`${own}/ns/${kind}`);
}

/** Whether it runs as Weft's user, and a path means the same file to both. */
export function isNeighbour(target: Target): boolean {
  if (target.uid !== process.geteuid?.() || !sharesNamespace(target, 'mnt')) return false;
  const theirs = statSync(`${target.folder}/root/`, { throwIfNoEntry: false });
  const ours = statSync('/');
  return theirs?.dev === ours.dev && theirs.ino === ours.ino;
}

export function childrenOf({ folder }: Pick<Target, 'folder'>): number[] {
  return numbersIn(`${folder}/task`).flatMap((thread) =>
    readText(`${folder}/task/${thread}/children`).split(' ').filter(Boolean).map(Number),
  );
}

/** These processes and all under them, parents first. Weft itself and its own children are left out. */
export function descendantsOf({ proc }: Machine, pids: readonly number[]): Set<number> {
  const found = new Set(pids);
  for (const pid of found) {
    for (const child of childrenOf({ folder: `${proc}/${pid}` })) {
      if (child !== process.pid) found.add(child);
    }
  }
  return found;
}

/** The Node and Python processes under a process, the nearest first. */
export function runtimesBelow(machine: Machine, { pid }: Target): Target[] {
  return [...descendantsOf(machine, [pid])].slice(1).flatMap((each) => {
    const target = readTarget(machine, each);
    return target?.runtime ? target : [];
  });
}
