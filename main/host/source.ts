/**
 * Source files that a trace names. A trace may come from anyone and name anything, so a name is
 * followed only to a local, regular file of source code.
 */
import { open, readFile, realpath, stat } from 'node:fs/promises';
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { UserError } from '../../core/user-error';
import type { SourceLines } from '../../renderer/host';

const CODE_NAME = /\.(py[iwx]?|[cm]?[jt]s|[jt]sx|vue|svelte|c|cc|cpp|cxx|cu|h|hpp|rs|go|jl|rb)$/i;
const SCRIPT_START = /^#!.*\b(python|node)/;
/** Windows would sign in to the named server merely to look at such a path. */
const NETWORK_PATH = /^[\\/]{2}|^[\\/]\?\?[\\/]/;
/** Reading these can block or have effects, and none of them is source. */
const KERNEL_PATH = /^\/(proc|sys|dev(?!\/shm\/))\//;
const MAX_BYTES = 16 << 20;
const LINES_AROUND = 20;
const MAX_LINE_LENGTH = 400;

/** The real path of the source file that a frame names. Throws if it is anything else. */
export async function findSource(file: string): Promise<string> {
  const missing = new UserError('this file is not on this machine');
  const named = file.startsWith('file:///') ? fileURLToPath(file) : file;
  if (!isAbsolute(named) || NETWORK_PATH.test(named)) throw missing;
  // Judged by where it leads, so that a link called `x.py` cannot stand for a key file.
  const path = await realpath(named).catch(() => Promise.reject(missing));
  const stats = await stat(path);
  const isPlain = stats.isFile() && !KERNEL_PATH.test(path);
  if (!isPlain || !(CODE_NAME.test(path) || (await isScript(path)))) {
    throw new UserError('this file is not source code, so Weft does not open it');
  }
  if (stats.size > MAX_BYTES) throw new UserError('this file is too large to show');
  return path;
}

async function isScript(path: string): Promise<boolean> {
  const file = await open(path).catch(() => undefined);
  if (!file) return false;
  const start = Buffer.alloc(200);
  await file.read(start, 0, start.length, 0).finally(() => file.close());
  return SCRIPT_START.test(start.toString());
}

export async function readSource(file: string, line: number): Promise<SourceLines> {
  const path = await findSource(file);
  const text = await readFile(path, 'utf8').catch(() => {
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
  return { firstLine, lines, modifiedAt: (await stat(path)).mtimeMs };
}
