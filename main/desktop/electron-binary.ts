/** Finds Electron. The package does not hold it: the first window fetches it into the user's cache. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../../core/user-error';
import { installedPath } from '../install-paths';
import { muslLoader, type System, THIS_SYSTEM } from '../native-parts';
import { cacheFolder } from '../user-cache';
import type { Watcher } from './fetch/download';

/**
 * The build takes these from the `electron` package, which the lock file pins. So no checksum comes
 * from the host or the mirror that the archive comes from.
 */
export interface ElectronRelease {
  readonly version: string;
  readonly sha256: Partial<Record<System, string>>;
}

export const RELEASE_FILE = 'electron-release.json';

const PROGRAMS: Partial<Record<NodeJS.Platform, string>> = {
  darwin: 'Electron.app/Contents/MacOS/Electron',
  win32: 'electron.exe',
};
const PROGRAM = PROGRAMS[process.platform] ?? 'electron';

export function archiveName(version: string, system: System): string {
  return `electron-v${version}-${system}.zip`;
}

function readRelease(): ElectronRelease {
  return JSON.parse(readFileSync(installedPath('dist', RELEASE_FILE), 'utf8')) as ElectronRelease;
}

/** It exists only once it is whole. */
function electronFolder(): string {
  return (
    process.env.ELECTRON_OVERRIDE_DIST_PATH ||
    join(cacheFolder(), `electron-${readRelease().version}-${THIS_SYSTEM}`)
  );
}

export function installedElectron(): string | undefined {
  return [join(electronFolder(), PROGRAM)].find(existsSync);
}

/** Why an Electron that is not installed will not be fetched either. */
export function whyNotFetched(): string | undefined {
  if (process.env.ELECTRON_OVERRIDE_DIST_PATH)
    return 'Electron is not installed where ELECTRON_OVERRIDE_DIST_PATH points';
  if (muslLoader()) return 'Electron does not run on musl';
  return readRelease().sha256[THIS_SYSTEM] ? undefined : `there is no Electron for ${THIS_SYSTEM}`;
}

/** The path of Electron's binary, which is fetched first if need be. */
export async function findElectron(watcher: Watcher): Promise<string> {
  const installed = installedElectron();
  if (installed) return installed;
  const obstacle = whyNotFetched();
  if (obstacle) throw new UserError(obstacle);
  const { version, sha256 } = readRelease();
  const { fetchElectron } = await import('./fetch/fetch-electron');
  const archive = { version, name: archiveName(version, THIS_SYSTEM), sha256: sha256[THIS_SYSTEM] };
  await fetchElectron(archive, electronFolder(), watcher);
  return join(electronFolder(), PROGRAM);
}
