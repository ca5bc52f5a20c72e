import { copyFileSync, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { INJECTOR, type System } from '../../main/native-parts';
import { bundle, DIST, ROOT } from '../bundle';
import { compilePart, filesIn } from '../compile-c';

function injectorArgs(system: System): string[] {
  const processor = join('inject', system.replace('linux-', ''));
  return [
    ...['-std=gnu11', '-O2', '-Wall', '-Wextra', '-Werror', '-s', '-Wl,--wrap=__libc_start_main'],
    // `weft dump` reads Python by the agent's offsets.
    ...['-Iagent', 'agent/interpreter/layout.c'],
    ...['-Iinject', `-I${processor}`],
    ...filesIn('inject').filter((file) => ['inject', processor].includes(dirname(file))),
  ];
}

export async function build(): Promise<void> {
  const script = join('attach', 'enter_python.py');
  mkdirSync(join(DIST, 'attach'), { recursive: true });
  copyFileSync(join(ROOT, 'instrument', script), join(DIST, script));
  await Promise.all([
    compilePart(INJECTOR, { folders: ['inject', 'agent'], args: injectorArgs }),
    bundle('instrument/attach/enter-node.ts', 'attach/enter-node.cjs'),
  ]);
}
