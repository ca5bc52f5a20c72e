import { copyFileSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { INJECTOR } from '../../main/native-parts';
import { bundle, DIST, ROOT } from '../bundle';
import { compilePart, filesIn, type Recipe } from '../compile-c';

const RECIPE: Recipe = {
  folders: ['inject', 'agent/interpreter', 'agent/base'],
  args: () => [
    ...['-std=gnu11', '-O2', '-Wall', '-Wextra', '-Werror', '-s', '-Wl,--wrap=__libc_start_main'],
    // `weft dump` reads Python by the agent's offsets.
    ...['-Iagent', 'agent/interpreter/layout.c'],
    ...filesIn('inject'),
  ],
};

export async function build(): Promise<void> {
  const script = join('attach', 'enter_python.py');
  mkdirSync(join(DIST, 'attach'), { recursive: true });
  copyFileSync(join(ROOT, 'instrument', script), join(DIST, script));
  await Promise.all([
    compilePart(INJECTOR, RECIPE),
    bundle('instrument/attach/enter-node.ts', 'attach/enter-node.cjs'),
  ]);
}
