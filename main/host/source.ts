/**
 * Source files that a trace names. A trace may come from anyone and name anything, so a name is
 * followed only to a local, regular file of source code.
 */
import { constants, open, realpath, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { extname, isAbsolute, join, normalize, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { UserError } from '../../core/user-error';
import type { SourceLines } from '../../renderer/host';

const CODE_NAME = /\.(py[iwx]?|[cm]?[jt]s|[jt]sx|vue|svelte|c|cc|cpp|cxx|cu|h|hpp|rs|go|jl|rb)$/i;
const SCRIPT_START = /^#!.*\b(python|node)/;
/** Windows would sign in to the named server merely to look at such a path. */
const NETWORK_PATH = /^[\\/]{2}|^[\\/]\?\?[\\/]/;
/** An automounter would call the host that the next part of such a path names. */
const MOUNTED_HOST = /^\/(net|afs|Network\/Servers)\/[^/]+/i;
/** Reading these can block or have effects, and none of them is source. */
const KERNEL_PATH = /^\/(proc|sys|dev(?!\/shm\/))\//;
const MAX_BYTES = 16 << 20;
const LINES_AROUND = 20;
const MAX_LINE_LENGTH = 400;

export function isWithin(folder: string, path: string): boolean {
  return join(path, sep).startsWith(join(folder, sep));
}

/** The path that a frame's file stands for, if even a look at it is harmless. It touches no disk. */
export function localPath(file: string): string | undefined {
  let named = file;
  try {
    if (file.startsWith('file:///')) named = fileURLToPath(file);
  } catch {
    return undefined;
  }
  if (!isAbsolute(named) || NETWORK_PATH.test(named)) return undefined;
  const path = normalize(named);
  const host = MOUNTED_HOST.exec(path)?.[0];
  const isNewHost = host && ![homedir(), process.cwd()].some((own) => isWithin(host, own));
  return isNewHost || KERNEL_PATH.test(path) ? undefined : path;
}

/** The real path of the source file that a frame names. Throws if it is anything else. */
export async function findSource(file: string): Promise<string> {
  const named = localPath(file);
  // Judged by where it leads, so that a link called `x.py` cannot stand for a key file.
  const path = named && (await realpath(named).catch(() => undefined));
  if (!path) throw new UserError('this file is not on this machine');
  const stats = await stat(path);
  const isPlain = stats.isFile() && !KERNEL_PATH.test(path);
  // Nothing else is opened even for its first line.
  const mayBeScript = extname(path) === '' && (stats.mode & 0o111) !== 0;
  if (!isPlain || !(CODE_NAME.test(path) || (mayBeScript && (await isScript(path))))) {
    throw new UserError('this file is not source code, so Weft does not open it');
  }
  if (stats.size > MAX_BYTES) throw new UserError('this file is too large to show');
  return path;
}

/** Follows no link and waits for no pipe, should one have taken the place of the file that was judged. */
async function readStart(path: string, bytes: number): Promise<string> {
  const { O_RDONLY, O_NOFOLLOW, O_NONBLOCK } = constants;
  const file = await open(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK);
  const { buffer, bytesRead } = await file
    .read(Buffer.alloc(bytes), 0, bytes, 0)
    .finally(() => file.close());
  return buffer.toString('utf8', 0, bytesRead);
}

async function isScript(path: string): Promise<boolean> {
  return SCRIPT_START.test(await readStart(path, 200).catch(() => ''));
}

export async function readSource(file: string, line: number): Promise<SourceLines> {
  const path = await findSource(file);
  const { size, mtimeMs } = await stat(path);
  const text = await readStart(path, Math.min(size, MAX_BYTES)).catch(() => {
    throw new UserError('you may not read this file');
  });
  const all = text.replace(/^\ufeff|\r?\n$/g, '').split(/\r\n?|\n/);
  if (line > all.length) {
    throw new UserError(`this file has no line ${line}, so it is not the one that was recorded`);
  }
  const firstLine = Math.max(1, line - LINES_AROUND);
  const lines = all
    .slice(firstLine - 1, line + LINES_AROUND)
    .map((text) => (text.length > MAX_LINE_LENGTH ? `${text.slice(0, MAX_LINE_LENGTH)}…` : text));
  // Loaded only now, so that it does not delay the window.
  const { tokensByLine } = await import('./syntax');
  const tokens = tokensByLine(path, all)
    .slice(firstLine - 1, line + LINES_AROUND)
    .map((inLine) => inLine.filter(({ from }) => from < MAX_LINE_LENGTH));
  return { firstLine, lines, tokens, modifiedAt: mtimeMs };
}
