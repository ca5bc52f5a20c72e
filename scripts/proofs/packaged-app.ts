// Packages the Linux app and drives the real binary: with an empty PATH, it opens a file, records
// Node and Python, and attaches to both. Run `npm run build` first.
import assert from 'node:assert/strict';
import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Page } from 'playwright-core';
import { findPython, ROOT } from '../../test/support/needs';
import { collectErrors, startDisplay } from '../../test/support/viewer';
import { heartbeatLane, pageOf, step } from './app-page';

const BINARY = join(ROOT, 'release/linux-unpacked/weft-app');
const TARGETS = [
  [process.execPath, join(ROOT, 'samples/heartbeat/interval.js')],
  [findPython() ?? 'python3', join(ROOT, 'samples/heartbeat/lock_yield.py')],
];
const scratch = mkdtempSync(join(tmpdir(), 'weft-packaged-'));
const started: ChildProcess[] = [];

function runBinary(file: string, display: NodeJS.ProcessEnv) {
  const asRoot = process.getuid?.() === 0 ? ['--no-sandbox'] : [];
  const app = spawn(BINARY, [...asRoot, '--disable-gpu', '--remote-debugging-port=0', file], {
    // But for the fuses, the last variable would turn the binary into plain Node.
    env: { ...display, PATH: scratch, HOME: scratch, TMPDIR: scratch, ELECTRON_RUN_AS_NODE: '1' },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  started.push(app);
  return app;
}

const press = (page: Page, name: string) => page.getByRole('button', { name, exact: true }).click();

async function stopAndDiscard(page: Page): Promise<void> {
  await heartbeatLane(page);
  await press(page, 'Stop');
  await page
    .getByRole('banner')
    .getByText(/\d events/)
    .waitFor();
  await heartbeatLane(page);
  await press(page, 'Start screen');
  await press(page, 'Don’t save');
}

async function drive(display: NodeJS.ProcessEnv): Promise<void> {
  const file = join(scratch, 'run.weft');
  const record = [join(ROOT, 'dist/cli.cjs'), 'record', '-o', file, '--', ...TARGETS[0], '1'];
  execFileSync(process.execPath, record, { stdio: 'ignore' });
  const page = await pageOf(runBinary(file, display).stderr);
  const errors = collectErrors(page);
  await step('opens a file', () => heartbeatLane(page));
  await step('says which samples lack a runtime', async () => {
    await press(page, 'Start screen');
    await page.getByText('Needs Node.js').first().waitFor();
  });
  for (const [runtime, script] of TARGETS) {
    await step(`records ${runtime}`, async () => {
      await page.getByRole('button', { name: /^Record a command/ }).click();
      await page.getByRole('textbox', { name: 'Command' }).fill(`'${runtime}' '${script}' 60`);
      await page.keyboard.press('Enter');
      await stopAndDiscard(page);
    });
    await step(`attaches to ${runtime}, and leaves it running`, async () => {
      const target = spawn(runtime, [script, '60'], { env: { PYTHONUNBUFFERED: '1' } });
      started.push(target);
      await once(target.stdout, 'data');
      await page.getByRole('button', { name: /^Attach to a process/ }).click();
      await page.getByRole('radio', { name: new RegExp(`^${target.pid} `) }).check();
      await press(page, 'Attach');
      await stopAndDiscard(page);
      assert.equal(target.exitCode ?? target.signalCode, null);
      target.kill();
    });
  }
  await step('gives a file from the file manager a new window of the same app', async () => {
    const opening = page.context().waitForEvent('page');
    runBinary(pathToFileURL(file).href, display);
    await heartbeatLane(await opening);
  });
  assert.deepEqual(errors, []);
}

execFileSync('npx', ['tsx', 'scripts/package-desktop.ts', '--linux', 'dir'], { cwd: ROOT });
const display = await startDisplay();
try {
  await drive({ DISPLAY: process.env.DISPLAY, XAUTHORITY: process.env.XAUTHORITY, ...display.env });
} finally {
  const running = started.filter((child) => (child.exitCode ?? child.signalCode) === null);
  await Promise.all(running.map((child) => child.kill() && once(child, 'exit')));
  display.stop();
  rmSync(scratch, { recursive: true, force: true });
}
