// Records the samples and takes the pictures that the README and the docs show. Run it on an idle
// machine: on a busy one, the heartbeat that should starve pre-empts the counter instead.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openInChromium, settled, type ViewerOptions } from '../test/support/viewer';
import { DIST, ROOT } from './bundle';

const PICTURES = join(ROOT, 'docs', 'pictures');
const folder = mkdtempSync(join(tmpdir(), 'weft-pictures-'));

function record(sample: string): string {
  const file = join(folder, `${sample}.weft`);
  const command = ['python3', `samples/heartbeat/${sample}.py`, '10'];
  execFileSync(process.execPath, [join(DIST, 'cli.cjs'), 'record', '-o', file, '--', ...command], {
    cwd: ROOT,
    stdio: 'inherit',
  });
  return file;
}

async function picture(name: string, files: string[], options: ViewerOptions): Promise<void> {
  const viewer = await openInChromium(files, { width: 1280, height: 800, scale: 1.5, ...options });
  try {
    await settled(viewer.page);
    await viewer.page.screenshot({ path: join(PICTURES, `${name}.png`) });
  } finally {
    await viewer.close();
  }
}

try {
  mkdirSync(PICTURES, { recursive: true });
  const [lock, tasks] = ['lock', 'tasks'].map(record);
  await picture('starving-heartbeat', [lock], {});
  await picture('comparison', [lock, tasks], { args: ['--compare'], theme: 'dark' });
} finally {
  rmSync(folder, { recursive: true });
}
