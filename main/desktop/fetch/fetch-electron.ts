import { createHash } from 'node:crypto';
import { createReadStream, existsSync, mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { UserError } from '../../../core/user-error';
import { isAlive } from '../../capture/is-alive';
import { systemReason } from '../../file-error';
import { download, DownloadError, sizeOf, type Watcher } from './download';
import { unzip } from './unzip';

const RELEASES = 'https://github.com/electron/electron/releases/download/';

export interface Archive {
  readonly version: string;
  readonly name: string;
  readonly sha256: string | undefined;
}

/** The variables are those of Electron's own installer, so a mirror that is set up for it is used. */
function addressOf({ version, name }: Archive): URL {
  const setting = (key: string): string | undefined =>
    process.env[`ELECTRON_${key.toUpperCase()}`] || process.env[`npm_config_electron_${key}`];
  const mirror = setting('mirror') || RELEASES;
  const folder = setting('custom_dir')?.replace('{{ version }}', version) || `v${version}`;
  const address = `${mirror.replace(/\/?$/, '/')}${folder}/${name}`;
  if (!/^https?:/.test(address) || !URL.canParse(address))
    throw new UserError('ELECTRON_MIRROR is not an address that begins with http:// or https://');
  return new URL(address);
}

/**
 * A folder of this process's own, so that two Wefts never write to one file. If a Weft that has
 * ended left one, it is taken over with what it holds.
 */
function claimWorkFolder(destination: string): string {
  const [parent, prefix] = [dirname(destination), `${basename(destination)}.part-`];
  const own = join(parent, `${prefix}${process.pid}`);
  mkdirSync(parent, { recursive: true });
  for (const name of readdirSync(parent)) {
    if (!name.startsWith(prefix) || isAlive(Number(name.slice(prefix.length)))) continue;
    try {
      if (existsSync(own)) rmSync(join(parent, name), { recursive: true });
      else renameSync(join(parent, name), own);
    } catch {
      // Another Weft was quicker.
    }
  }
  mkdirSync(own, { recursive: true });
  return own;
}

async function sha256Of(path: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const bytes of createReadStream(path)) hash.update(bytes as Buffer);
  return hash.digest('hex');
}

async function downloadChecked(
  url: URL,
  path: string,
  sha256: Archive['sha256'],
  watcher: Watcher,
): Promise<void> {
  const isResumed = sizeOf(path) > 0;
  await download(url, path, watcher);
  if (sizeOf(path) > 0 && (await sha256Of(path)) === sha256) return;
  rmSync(path, { force: true });
  // The earlier part may be the one at fault.
  if (isResumed) return downloadChecked(url, path, sha256, watcher);
  throw new DownloadError(`what ${url.host} sent does not match its checksum, and was deleted`);
}

/** Leaves a whole, checked Electron in the folder `destination`, or else no such folder. */
export async function fetchElectron(
  archive: Archive,
  destination: string,
  watcher: Watcher,
): Promise<void> {
  const url = addressOf(archive);
  try {
    const work = claimWorkFolder(destination);
    const [path, unpacked] = [join(work, archive.name), join(work, 'unpacked')];
    watcher.onStart(`Electron ${archive.version} from ${url.host} into ${dirname(destination)}`);
    await downloadChecked(url, path, archive.sha256, watcher);
    rmSync(unpacked, { recursive: true, force: true });
    await unzip(path, unpacked);
    try {
      renameSync(unpacked, destination);
    } catch (error) {
      // Another Weft may have finished first.
      if (!existsSync(destination)) throw error;
    }
    rmSync(work, { recursive: true });
  } catch (error) {
    throw new UserError(
      error instanceof DownloadError
        ? `Electron could not be downloaded (${error.message})`
        : `Electron could not be saved in ${dirname(destination)} (${systemReason(error)})`,
    );
  }
}
