import { copyFileSync, cpSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { buildNative, NATIVE_FILE } from '../../main/capture/python-native';
import { DIST, ROOT } from '../bundle';

const NATIVE_SOURCES = join(ROOT, 'instrument', 'native', 'agent');

export function build(): void {
  const output = join(DIST, 'python');
  const library = buildNative(NATIVE_SOURCES, ['-Werror']);
  const filter = (path: string): boolean => !/^\.|^__pycache__$|\.pyi$/.test(basename(path));
  rmSync(output, { recursive: true, force: true });
  cpSync(join(ROOT, 'instrument', 'python'), output, { recursive: true, filter });
  // The sources go along, for machines that this build does not fit.
  cpSync(NATIVE_SOURCES, join(output, 'native'), { recursive: true, filter });
  if ('path' in library) return copyFileSync(library.path, join(output, NATIVE_FILE));
  const message = `The Python agent is built without its native part: ${library.problem}`;
  if (process.env.CI && process.platform === 'linux') throw new Error(message);
  console.warn(message);
}
