/** Reads what Linux says about a process. Nothing here touches the process itself. */
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';

export const PROC = '/proc';
/** The kernel counts a process's times in hundredths of a second on every architecture in use. */
export const TICK_MS = 10;

/** A file's text, or nothing if it is gone or private. */
export function readText(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

export function readLink(path: string): string | undefined {
  try {
    return readlinkSync(path);
  } catch {
    return undefined;
  }
}

/** The processes, threads or descriptors that a folder lists, in order. */
export function numbersIn(folder: string): number[] {
  try {
    return readdirSync(folder)
      .filter((name) => /^\d+$/.test(name))
      .map(Number)
      .sort((a, b) => a - b);
  } catch {
    return [];
  }
}

export interface Stat {
  readonly name: string;
  readonly state: string;
  readonly parentPid: number;
  readonly cpuTicks: number;
  /** Since boot. With the id, it tells a process from a later one that has the same id. */
  readonly startTicks: number;
  /** Where its stack begins, which changes at an exec; 0 if that is hidden. */
  readonly stackStart: number;
}

export function readStat(folder: string): Stat | undefined {
  const [, name, rest] = /^\d+ \((.*)\) (.*)$/s.exec(readText(`${folder}/stat`)) ?? [];
  if (!rest) return undefined;
  const fields = rest.split(' ');
  const [user, system, startTicks, stackStart] = [11, 12, 19, 25].map((at) => Number(fields[at]));
  return {
    name,
    state: fields[0],
    parentPid: Number(fields[1]),
    cpuTicks: user + system,
    startTicks,
    stackStart,
  };
}

/** Looks up a line of a process's `status`, as a list of words. */
export function readStatus(folder: string): (key: string) => string[] {
  const text = readText(`${folder}/status`);
  return (key) => new RegExp(`^${key}:\\s+(.+)$`, 'm').exec(text)?.[1].trim().split(/\s+/) ?? [];
}

/** Whether a bit is set in one of the hexadecimal masks of `status`. */
export function hasBit([mask = '0']: readonly string[], bit: number): boolean {
  return ((BigInt(`0x${mask}`) >> BigInt(bit)) & 1n) === 1n;
}

export function readWords(path: string): string[] {
  return readText(path).split('\0').filter(Boolean);
}

export interface MappedFile {
  /** It ends in ` (deleted)` if the file has been removed or replaced. */
  readonly path: string;
  /** The addresses of its first mapping, such as `400000-41f000`. */
  readonly range: string;
}

export function readMappedFiles(folder: string): MappedFile[] {
  const starts = readText(`${folder}/maps`).matchAll(/^(\S+) \S+ 0+ \S+ \d+ +(\/.*)$/gm);
  return [...starts].map(([, range, path]) => ({ path, range }));
}
