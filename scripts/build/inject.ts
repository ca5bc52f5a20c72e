import { copyFileSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { INJECTOR_FILE } from '../../main/attach/injector';
import { bundle, DIST, ROOT } from '../bundle';
import { compileC } from '../compile-c';

const SOURCES = join(ROOT, 'instrument', 'native', 'inject');
const AGENT = join(ROOT, 'instrument', 'native', 'agent');
/** `weft dump` reads Python by the agent's offsets. */
const FROM_AGENT = [`-I${AGENT}`, join(AGENT, 'interpreter', 'layout.c')];
const FLAGS = [
  '-std=gnu11',
  '-D_GNU_SOURCE',
  '-O2',
  '-Wall',
  '-Wextra',
  '-Werror',
  '-s',
  '-Wl,--wrap=__libc_start_main',
];

async function buildInjector(): Promise<void> {
  if (process.platform !== 'linux' || process.arch !== 'x64') return;
  const output = join(DIST, INJECTOR_FILE);
  const units = readdirSync(SOURCES).filter((file) => /\.[cS]$/.test(file));
  await compileC(
    'The injector, which attaches to Python,',
    SOURCES,
    [...FLAGS, ...FROM_AGENT, ...units],
    output,
  );
}

export async function build(): Promise<void> {
  const script = join('attach', 'enter_python.py');
  mkdirSync(join(DIST, 'attach'), { recursive: true });
  copyFileSync(join(ROOT, 'instrument', script), join(DIST, script));
  await Promise.all([
    buildInjector(),
    bundle('instrument/attach/enter-node.ts', 'attach/enter-node.cjs'),
  ]);
}
