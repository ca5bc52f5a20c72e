import { execFile } from 'node:child_process';
import { copyFileSync, mkdirSync, readdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { INJECTOR_FILE } from '../../main/attach/injector';
import { bundle, DIST, ROOT } from '../bundle';

const SOURCES = join(ROOT, 'instrument', 'native', 'inject');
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
  try {
    await promisify(execFile)(process.env.CC || 'cc', [...FLAGS, ...units, '-o', `${output}.new`], {
      cwd: SOURCES,
    });
    renameSync(`${output}.new`, output);
  } catch (error) {
    const { stderr, message } = error as Error & { stderr?: string };
    const problem = `The injector, which attaches to Python, was not built: ${stderr || message}`;
    if (process.env.CI) throw new Error(problem, { cause: error });
    console.warn(problem);
  }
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
