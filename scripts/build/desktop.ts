import { copyFile } from 'node:fs/promises';
import { join } from 'node:path';
import { bundle, DIST, ROOT } from '../bundle';

export async function build(): Promise<void> {
  await Promise.all([
    bundle('main/desktop/main.ts', 'desktop.cjs'),
    bundle('main/desktop/preload.ts', 'preload.cjs'),
  ]);
  await copyFile(join(ROOT, 'main/desktop/icon.png'), join(DIST, 'icon.png'));
}
