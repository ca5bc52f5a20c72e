import { copyFile, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import {
  archiveName,
  type ElectronRelease,
  RELEASE_FILE,
} from '../../main/desktop/electron-binary';
import type { System } from '../../main/native-parts';
import { bundle, COMPACT, DIST, ROOT } from '../bundle';

const require = createRequire(import.meta.url);

function electronRelease(): ElectronRelease {
  const { version } = require('electron/package.json') as { version: string };
  const checksums = require('electron/checksums.json') as Record<string, string>;
  const systems = (['linux', 'darwin', 'win32'] as const).flatMap((platform): System[] => [
    `${platform}-x64`,
    `${platform}-arm64`,
  ]);
  const sums = systems.map((system) => [system, checksums[archiveName(version, system)]]);
  return { version, sha256: Object.fromEntries(sums) };
}

export async function build(): Promise<void> {
  await Promise.all([
    bundle('main/desktop/main.ts', 'desktop.cjs', COMPACT),
    bundle('main/desktop/preload.ts', 'preload.cjs'),
  ]);
  await copyFile(join(ROOT, 'main/desktop/icon.png'), join(DIST, 'icon.png'));
  await writeFile(join(DIST, RELEASE_FILE), JSON.stringify(electronRelease(), null, 2));
}
