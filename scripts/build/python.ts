import { copyFileSync, cpSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { buildNative, ISOLATED_FILE, NATIVE_FILE } from '../../main/capture/python-native';
import { DIST, ROOT } from '../bundle';

const OUTPUT = join(DIST, 'python');
const filter = (path: string): boolean => !/^\.|^__pycache__$|\.pyi$/.test(basename(path));

function addLibrary(folder: string, shippedFolder: string, file: string): void {
  const sources = join(ROOT, 'instrument', 'native', folder);
  const library = buildNative(sources, ['-Werror']);
  // The sources go along, for machines that this build does not fit.
  cpSync(sources, join(OUTPUT, shippedFolder), { recursive: true, filter });
  if ('path' in library) return copyFileSync(library.path, join(OUTPUT, file));
  const message = `The Python agent is built without ${file}: ${library.problem}`;
  if (process.env.CI && process.platform === 'linux') throw new Error(message);
  console.warn(message);
}

export function build(): void {
  rmSync(OUTPUT, { recursive: true, force: true });
  cpSync(join(ROOT, 'instrument', 'python'), OUTPUT, { recursive: true, filter });
  addLibrary('agent', 'native', NATIVE_FILE);
  addLibrary('isolated', 'isolated', ISOLATED_FILE);
}
