/** Finds or builds the native half of the Python agent. */
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { installedPath } from '../install-paths';

export const NATIVE_FILE = `native-${process.platform}-${process.arch}.so`;
export const ISOLATED_FILE = `isolated-${process.platform}-${process.arch}.so`;

// It is linked against nothing, so that one build loads with any version of glibc, and with musl.
const FLAGS = [
  ...['-std=gnu11', '-D_GNU_SOURCE', '-O3', '-Wall', '-Wextra', '-U_FORTIFY_SOURCE'],
  ...['-fPIC', '-shared', '-nostdlib', '-fvisibility=hidden', '-fno-strict-aliasing', '-fno-plt'],
];

export type NativeLibrary = { readonly path: string } | { readonly problem: string };

/** The C files and headers in a folder and below it. */
export function sourceFiles(sources: string): string[] {
  return readdirSync(sources, { recursive: true, encoding: 'utf8' })
    .filter((file) => /\.[ch]$/.test(file))
    .sort()
    .map((file) => join(sources, file));
}

function compile(sources: string, path: string, extraFlags: readonly string[]): NativeLibrary {
  const partial = `${path}.${process.pid}`;
  const units = sourceFiles(sources).filter((file) => file.endsWith('.c'));
  const run = (...flags: string[]) =>
    spawnSync(
      process.env.CC || 'cc',
      [...FLAGS, ...extraFlags, ...flags, `-I${sources}`, '-o', partial, ...units, '-lgcc'],
      { encoding: 'utf8' },
    );
  // Not every toolchain can optimise across files.
  const optimised = run('-flto=auto');
  const { error, status, stderr } = optimised.status === 0 ? optimised : run();
  if (status === 0) {
    renameSync(partial, path);
    return { path };
  }
  rmSync(partial, { force: true });
  return { problem: error ? 'no C compiler was found' : `it failed to compile: ${stderr.trim()}` };
}

/** Builds the sources in a folder, unless the user's cache has a build of these very sources. */
export function buildNative(sources: string, extraFlags: readonly string[] = []): NativeLibrary {
  if (process.platform !== 'linux' || !['x64', 'arm64'].includes(process.arch)) {
    return { problem: 'it needs 64-bit Linux' };
  }
  const hash = createHash('sha256').update([...FLAGS, ...extraFlags].join(' '));
  for (const file of sourceFiles(sources)) hash.update(readFileSync(file));
  const cache = process.env.XDG_CACHE_HOME || join(homedir(), '.cache');
  const path = join(cache, 'weft', `${hash.digest('hex').slice(0, 16)}-${NATIVE_FILE}`);
  if (existsSync(path)) return { path };
  try {
    mkdirSync(dirname(path), { recursive: true });
  } catch {
    return { problem: `${dirname(path)} cannot be created to build it in` };
  }
  return compile(sources, path, extraFlags);
}

/** The library that came with this installation, or else one built on this machine. */
function shippedOrBuilt(file: string, sources: string): NativeLibrary {
  const shipped = installedPath('dist', 'python', file);
  if (existsSync(shipped)) return { path: shipped };
  return buildNative(installedPath('dist', 'python', sources));
}

export function nativeLibrary(environment = process.env): NativeLibrary {
  if (environment.WEFT_PYTHON_PURE) return { problem: 'WEFT_PYTHON_PURE is set' };
  return shippedOrBuilt(NATIVE_FILE, 'native');
}

/** The library that starts the agent in a Python that skips `sitecustomize`. */
export function isolatedLibrary(): NativeLibrary {
  return shippedOrBuilt(ISOLATED_FILE, 'isolated');
}
