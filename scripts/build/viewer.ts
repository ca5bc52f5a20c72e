import { copyFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { BuildOptions } from 'esbuild';
import { bundle, DIST, ROOT } from '../bundle';

const FOR_THE_PAGE: BuildOptions = {
  platform: 'browser',
  format: 'iife',
  target: ['chrome114', 'firefox115', 'safari16.4'],
  minify: !process.env.WEFT_DEBUG,
};

export async function build(): Promise<void> {
  await Promise.all([
    bundle('renderer/main.tsx', 'viewer/viewer.js', FOR_THE_PAGE),
    bundle('renderer/store/worker.ts', 'viewer/worker.js', FOR_THE_PAGE),
  ]);
  await copyFile(join(ROOT, 'renderer/index.html'), join(DIST, 'viewer/index.html'));
  await copyFile(join(ROOT, 'renderer/shell/icon.svg'), join(DIST, 'viewer/icon.svg'));
}
