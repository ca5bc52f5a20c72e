import { bundle } from '../bundle';

export async function build(): Promise<void> {
  await Promise.all([
    bundle('main/desktop/main.ts', 'desktop.cjs'),
    bundle('main/desktop/preload.ts', 'preload.cjs'),
  ]);
}
