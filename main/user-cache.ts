import { homedir } from 'node:os';
import { join } from 'node:path';

/** Where Weft keeps what it can fetch or make again. It may not exist yet. */
export function cacheFolder(): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  const own = process.platform === 'darwin' ? 'Library/Caches' : '.cache';
  return join(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), own), 'weft');
}
