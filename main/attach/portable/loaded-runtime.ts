/** Tells the runtime of a process by the files that it has loaded, whatever their binary format. */
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { ELECTRON_FILE, NODE_SYMBOL, NODE_VERSION, type Runtime } from '../system/runtime';

export interface LoadedFile {
  readonly path: string;
  readonly inode: string;
}

const NODE_LIBRARY = /\/libnode[.\d]*\.(dylib|so)[.\d]*$/;
const PYTHON_PROGRAM = /^python[\d.]*t?$/i;
const PYTHON_SERIES = /(?:\/(?:lib)?python|\/PythonT?3?\.framework\/Versions\/)(3\.\d+)/;
/** More than either of the texts that are looked for, which may lie across two pieces. */
const OVERLAP = 64;

const nodeVersions = new Map<string, Promise<string | undefined>>();

async function searchForNode(path: string): Promise<string | undefined> {
  let [hasSymbol, version, text] = [false, undefined as string | undefined, ''];
  for await (const piece of createReadStream(path, {
    encoding: 'latin1',
    highWaterMark: 1 << 20,
  })) {
    text = text.slice(-OVERLAP) + piece;
    hasSymbol ||= text.includes(`${NODE_SYMBOL}\0`);
    version ??= NODE_VERSION.exec(text)?.[1];
    if (hasSymbol && version) return version;
  }
  return undefined;
}

async function nodeVersionIn({ path, inode }: LoadedFile): Promise<string | undefined> {
  const stats = await stat(path, { bigint: true }).catch(() => undefined);
  // Another file may have taken the place of the one that runs.
  if (!stats?.isFile() || String(stats.ino) !== inode) return undefined;
  const key = `${stats.dev} ${inode} ${stats.ctimeNs}`;
  if (!nodeVersions.has(key))
    nodeVersions.set(
      key,
      searchForNode(path).catch(() => undefined),
    );
  return nodeVersions.get(key);
}

/** The program comes first. It is Node only if its code says so, never by its name. */
export async function runtimeOfFiles(files: readonly LoadedFile[]): Promise<Runtime | undefined> {
  if (files.some(({ path }) => ELECTRON_FILE.test(path))) return undefined;
  if (PYTHON_PROGRAM.test(basename(files[0].path))) {
    const version = files.map(({ path }) => PYTHON_SERIES.exec(path)?.[1]).find(Boolean);
    return { kind: 'python', version };
  }
  const version = await nodeVersionIn(
    files.find(({ path }) => NODE_LIBRARY.test(path)) ?? files[0],
  );
  return version ? { kind: 'node', version } : undefined;
}
