// Packages the built dist/ as a desktop app in release/. Arguments go to electron-builder.
// The app has another entry point than the npm package, so it gets a staged copy of that.
import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import type { Configuration } from 'electron-builder';
import manifest from '../package.json';
import { ROOT } from './bundle';

const STAGE = join(ROOT, '.cache', 'desktop-app');
const CONFIG = `${STAGE}.json`;
const require = createRequire(import.meta.url);

function stage(): void {
  rmSync(STAGE, { recursive: true, force: true });
  const filter = (path: string) => !/^(__pycache__|cli(-.*)?\.cjs)$/.test(basename(path));
  for (const part of ['dist', 'samples', 'LICENSE']) {
    cpSync(join(ROOT, part), join(STAGE, part), { recursive: true, filter });
  }
  const { name, productName, version, description, license, author } = manifest;
  const staged = { name, productName, version, description, license, author };
  const entry = { main: 'dist/desktop.cjs', desktopName: 'dev.weft.profiler.desktop' };
  writeFileSync(join(STAGE, 'package.json'), JSON.stringify({ ...staged, ...entry }));
}

/** The installed Electron, or the one that the `electron` package has been told to use instead. */
function electronSettings(): Configuration {
  const electronDist = process.env.ELECTRON_OVERRIDE_DIST_PATH;
  const electronVersion: string = electronDist
    ? readFileSync(join(electronDist, 'version'), 'utf8').trim().replace(/^v/, '')
    : require('electron/package.json').version;
  // Setting a fuse that the binary lacks is an error.
  const hasFileFuse = parseInt(electronVersion) >= 29;
  const electronFuses = hasFileFuse ? { grantFileProtocolExtraPrivileges: false } : {};
  return { electronDist, electronVersion, electronFuses };
}

stage();
writeFileSync(CONFIG, JSON.stringify({ extends: 'electron-builder.yml', ...electronSettings() }));
const { status } = spawnSync(
  process.execPath,
  [require.resolve('electron-builder/cli.js'), '--config', CONFIG, ...process.argv.slice(2)],
  { cwd: ROOT, stdio: 'inherit', env: { ...process.env, NO_UPDATE_NOTIFIER: '1' } },
);
process.exitCode = status ?? 1;
