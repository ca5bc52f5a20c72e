/** Tells Node and Python by what their code exports. A process can give itself any name. */
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { ElfFile } from './elf-file';
import { type MappedFile, readLink } from './proc';

export type RuntimeKind = 'node' | 'python';

export interface Runtime {
  readonly kind: RuntimeKind;
  readonly version: string | undefined;
}

const RUNTIME_NAMES: Readonly<Record<RuntimeKind, string>> = {
  node: 'Node',
  python: 'Python',
};

/** `node::Start`. Bun and Deno export Node's addon interface too, but not this. */
export const NODE_SYMBOL = '_ZN4node5StartEiPPc';
export const NODE_VERSION = /node\.js\/v(\d+\.\d+\.\d+)[\0-]/;
const PYTHON_SYMBOL = 'PyGILState_Ensure';
export const RUNTIME_LIBRARY = /\/lib(python\d\.\d+\w*|node)\.so[^/]*$/;
export const ELECTRON_FILE = /\/(v8_context_snapshot\.bin|resources\.pak|libffmpeg\.so)\b/;

const recognised = new Map<string, Runtime | undefined>();

function pythonVersion(file: ElfFile, path: string): string | undefined {
  const series = /python(\d\.\d+)/.exec(basename(path))?.[1] ?? file.constant(/\bpython(\d\.\d+)/);
  const full = `(?<![\\w. ])(${series?.replace('.', '\\.')}\\.\\d+(?:(?:a|b|rc)\\d+)?)\\+?\0`;
  return series && (file.constant(new RegExp(full)) ?? series);
}

function recognise(file: ElfFile, path: string): Runtime | undefined {
  if (file.exports(PYTHON_SYMBOL)) return { kind: 'python', version: pythonVersion(file, path) };
  if (!file.exports(NODE_SYMBOL)) return undefined;
  return { kind: 'node', version: file.constant(NODE_VERSION) };
}

function runtimeIn(location: string, path: string): Runtime | undefined {
  return ElfFile.read(location, (file) => {
    const { dev, ino, ctimeMs } = file.stats;
    const key = `${dev} ${ino} ${ctimeMs}`;
    if (!recognised.has(key)) recognised.set(key, recognise(file, path));
    return recognised.get(key);
  });
}

function runtimeOfLibrary(folder: string, { path, range }: MappedFile): Runtime | undefined {
  const [, name] = RUNTIME_LIBRARY.exec(path) ?? [];
  const found =
    runtimeIn(`${folder}/map_files/${range}`, path) ?? runtimeIn(`${folder}/root${path}`, path);
  if (found || existsSync(`${folder}/root${path}`)) return found;
  // An upgrade has replaced the library, and only root can still open the old one.
  return { kind: name === 'node' ? 'node' : 'python', version: /\d\.\d+/.exec(name)?.[0] };
}

export function findRuntime(folder: string, files: readonly MappedFile[]): Runtime | undefined {
  if (files.some(({ path }) => ELECTRON_FILE.test(path))) return undefined;
  const library = files.find(({ path }) => RUNTIME_LIBRARY.test(path));
  return (
    runtimeIn(`${folder}/exe`, readLink(`${folder}/exe`) ?? '') ??
    (library && runtimeOfLibrary(folder, library))
  );
}

/** For a process that Weft may not look into: good enough to list it, never to touch it. */
export function guessRuntime(names: readonly string[]): Runtime | undefined {
  const isCalled = (pattern: RegExp): boolean => names.some((name) => pattern.test(basename(name)));
  if (isCalled(/^node(js)?$/)) return { kind: 'node', version: undefined };
  return isCalled(/^python[\d.]*t?$/) ? { kind: 'python', version: undefined } : undefined;
}

export function describeRuntime({ kind, version }: Runtime): string {
  return version ? `${RUNTIME_NAMES[kind]} ${version}` : RUNTIME_NAMES[kind];
}

/** An unknown version is taken for a recent one. */
export function isAtLeast({ version }: Runtime, least: string): boolean {
  return !version || version.localeCompare(least, 'en', { numeric: true }) >= 0;
}
