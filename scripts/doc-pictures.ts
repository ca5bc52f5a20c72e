// Records the samples and takes the pictures that the README and the docs show. Run it on an idle
// machine: on a busy one, the heartbeat that should starve pre-empts the counter instead.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openInChromium, settled, type ViewerOptions } from '../test/support/viewer';
import { DIST, ROOT } from './bundle';

const PICTURES = join(ROOT, 'docs', 'pictures');
/** One answer of the worker leads to the next question, so the page is calm only after a few. */
const LAST_PAINT_MS = 1000;
const folder = mkdtempSync(join(tmpdir(), 'weft-pictures-'));

function record(name: string, command: string[]): string {
  const file = join(folder, `${name}.weft`);
  execFileSync(process.execPath, [join(DIST, 'cli.cjs'), 'record', '-o', file, '--', ...command], {
    cwd: ROOT,
    stdio: 'inherit',
  });
  return file;
}

const heartbeat = (sample: string): string =>
  record(sample, ['python3', `samples/heartbeat/${sample}.py`, '10']);

async function picture(
  name: string,
  files: string[],
  options: ViewerOptions,
  tab?: string,
): Promise<void> {
  const viewer = await openInChromium(files, { width: 1280, height: 800, scale: 1.5, ...options });
  try {
    await viewer.page.getByRole('tab').first().waitFor();
    await settled(viewer.page);
    if (tab) await viewer.page.getByRole('tab', { name: tab }).click();
    await viewer.page.waitForTimeout(LAST_PAINT_MS);
    await settled(viewer.page);
    await viewer.page.screenshot({ path: join(PICTURES, `${name}.png`) });
  } finally {
    await viewer.close();
  }
}

try {
  mkdirSync(PICTURES, { recursive: true });
  const [lock, tasks] = ['lock', 'tasks'].map(heartbeat);
  await picture('starving-heartbeat', [lock], {});
  await picture('comparison', [lock, tasks], { args: ['--compare'], theme: 'dark' });
  const service = record('slow-checkout', ['node', 'samples/node/slow-checkout.js']);
  await picture('slow-route', [service], {}, 'Requests');
} finally {
  rmSync(folder, { recursive: true });
}
