import { cpSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { ISOLATED_STARTER, PYTHON_LIBRARY } from '../../main/native-parts';
import { DIST, ROOT } from '../bundle';
import { compilePart, filesIn, LINUX_LIBRARY, type Recipe } from '../compile-c';

const OUTPUT = join(DIST, 'python');
const FLAGS = [
  ...['-std=gnu11', '-O2', '-Wall', '-Wextra', '-Werror', '-fno-strict-aliasing', '-fno-plt'],
  ...LINUX_LIBRARY,
];

function recipeFor(folder: string): Recipe {
  return {
    folders: [folder],
    args: () => [...FLAGS, `-I${folder}`, ...filesIn(folder), '-lgcc'],
    optional: ['-flto=auto'],
  };
}

export async function build(): Promise<void> {
  const filter = (path: string): boolean => !/^\.|^__pycache__$|\.pyi$/.test(basename(path));
  rmSync(OUTPUT, { recursive: true, force: true });
  cpSync(join(ROOT, 'instrument', 'python'), OUTPUT, { recursive: true, filter });
  await Promise.all([
    compilePart(PYTHON_LIBRARY, recipeFor('agent')),
    compilePart(ISOLATED_STARTER, recipeFor('isolated')),
  ]);
}
