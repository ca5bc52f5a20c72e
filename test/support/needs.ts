import { spawnSync } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';

export const ROOT = join(import.meta.dirname, '..', '..');

/**
 * For `describe.skipIf` and `test.skipIf`: whether something that a test needs is missing. In CI
 * nothing may be, so there it throws.
 */
export function lacks(what: string, found: unknown): boolean {
  if (found) return false;
  if (process.env.CI) throw new Error(`CI must have ${what}`);
  console.warn(`Skipping tests that need ${what}. On Debian, .ci/run installs it.`);
  return true;
}

export function onPath(...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/** The default Python's own executable, past any shim. */
export function findPython(command = 'python3'): string | undefined {
  const { stdout } = spawnSync(command, ['-c', 'import sys; print(sys.executable)']);
  return stdout?.toString().trim() || undefined;
}

/** Locks became fair, among other things, after 3.13.0. */
export const LATE_3_13 = '3.13-late';

/** What .ci/run has put in the cache. */
export function findCached(...path: string[]): string | undefined {
  const cache = process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache');
  return [join(cache, 'weft-test', ...path)].find(existsSync);
}

/** A CPython such as `3.12`, from the cache, pyenv or the path. */
export function findPythonVersion(version: string): string | undefined {
  const cached = findCached(`python-${version}`);
  if (cached) return realpathSync(cached);
  const pyenv = join(process.env.PYENV_ROOT ?? join(homedir(), '.pyenv'), 'versions');
  const { stdout } = spawnSync('sh', ['-c', 'ls "$0/$1".*/bin/python3', pyenv, version]);
  return stdout?.toString().split('\n')[0] || findPython(`python${version}`);
}

/** A Node such as `22`: this one, or one that .ci/run put in the cache. */
export function findNodeVersion(major: string): string | undefined {
  if (process.versions.node.startsWith(`${major}.`)) return process.execPath;
  return findCached(`node-${major}`, 'bin', 'node');
}

export function findChromium(): string | undefined {
  return process.env.WEFT_CHROMIUM ?? onPath('chromium', 'chromium-browser', 'google-chrome');
}
