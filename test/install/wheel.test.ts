/**
 * A wheel, installed by pip into a new venv, with no Node on the PATH. `WEFT_WHEEL` names one from
 * release/ to try instead of the uncompressed one that this makes.
 */
import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { THIS_SYSTEM } from '../../main/native-parts';
import { loadTrace } from '../../main/trace-file';
import { writeWheel } from '../../scripts/wheel/write-wheel';
import { blamesHog, lacksPtrace, program, PYTHON, run } from '../attach/support';
import { findChromium, findNodeVersion, lacks } from '../support/needs';
import { browse } from '../support/viewer';
import { scratch, start } from '../support/weft';

const NODE = findNodeVersion('22');
const home = join(scratch(), 'a user');
const bin = join(home, 'venv', 'bin');
const options = { cwd: home, env: { PATH: bin, HOME: home } };

async function output(...command: string[]): Promise<string> {
  const { status, stdout, stderr } = await start(command, options).finished;
  expect(status, stderr).toBe(0);
  return stdout;
}

/** A pip from outside the venv, since putting one into it takes longer than all the rest. */
function pip(...args: string[]): Promise<string> {
  const flags = ['--disable-pip-version-check', '--python', join(bin, 'python')];
  return output(PYTHON, '-m', 'pip', ...flags, 'install', '--no-index', '--no-compile', ...args);
}

const API_USER = `import time, weft
for _ in range(8):
    weft.tick("declared", 0.02)
    with weft.span("nap"):
        time.sleep(0.02)
print(weft.is_recording())`;

describe.skipIf(lacksPtrace || lacks('Node 22', NODE))('from pip', () => {
  beforeAll(async () => {
    mkdirSync(home);
    const node = { system: THIS_SYSTEM, folder: dirname(dirname(NODE!)) };
    const wheels = scratch();
    writeWheel(wheels, undefined, 0);
    if (!process.env.WEFT_WHEEL) writeWheel(wheels, node, 0);
    execFileSync(PYTHON, ['-m', 'venv', '--without-pip', dirname(bin)]);
    // Given both wheels, pip must choose the one with a Node.
    await pip('--find-links', wheels, process.env.WEFT_WHEEL ?? 'weft-profiler');
    writeFileSync(join(home, 'app.py'), API_USER);
  }, 180_000);

  test('`import weft` does nothing by itself, and is seen by `weft record`', async () => {
    expect(await output('python', 'app.py')).toBe('False\n');
    expect(await output('weft', 'record', '-o', 'api.weft', '--', 'python', 'app.py')).toBe(
      'True\n',
    );
    const report = JSON.parse(await output('python', '-m', 'weft', 'report', 'api.weft', '--json'));
    expect(report).toMatchObject({ warnings: [], gil: { accuracy: 'exact' } });
    expect(report.periodic).toContainEqual(
      expect.objectContaining({ name: 'declared', periodMs: 20 }),
    );
    expect((await loadTrace(join(home, 'api.weft'))).strings).toContain('nap');
  });

  test("its samples count as the user's code", async () => {
    const where = 'import weft_profiler; print(weft_profiler.HERE, end="")';
    const sample = join(await output('python', '-c', where), 'samples', 'heartbeat', 'lock.py');
    await output('weft', 'record', '-o', 'sample.weft', '--', 'python', sample, '0');
    const { waits } = JSON.parse(await output('weft', 'report', 'sample.weft', '--json'));
    expect(waits[0].site).toContain(`${sample}:`);
  });

  test('a recorded command has its own status and environment, and finds no Node', async () => {
    const script = 'command -v node; echo "[$LC_CTYPE]"; exit 7';
    const command = ['weft', 'record', '-o', 'sh.weft', '--', '/bin/sh', '-c', script];
    expect(await start(command, options).finished).toMatchObject({ status: 7, stdout: '[]\n' });
  });

  test.skipIf(lacks('Chromium', findChromium()))('attaches, and opens in a browser', async () => {
    const target = await run(['python', program('service.py')], options);
    await output('weft', 'attach', String(target.pid), '--duration', '2', '-o', 'service.weft');
    blamesHog(JSON.parse(await output('weft', 'report', 'service.weft', '--json')));
    expect((await target.end()).status).toBe(7);

    const server = start(['weft', 'open', 'service.weft'], options);
    onTestFinished(() => void server.child.kill());
    const viewer = await browse((await server.printed(/http:\S+(?= )/))[0]);
    onTestFinished(() => viewer.close());
    await viewer.page.locator('.trace-view').getByText('heartbeat').first().waitFor();
    expect(viewer.errors).toEqual([]);
    server.child.kill('SIGINT');
    expect((await server.finished).status).toBe(0);
  });

  test('the wheel for any system asks for a Node, and then uses it', async () => {
    const target = scratch();
    await pip('--target', target, writeWheel(scratch(), undefined, 0));
    const env = { PATH: scratch(), PYTHONPATH: target };
    const version = () => start([join(target, 'bin', 'weft'), '--version'], { env }).finished;
    expect(await version()).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('install Node'),
    });
    symlinkSync(process.execPath, join(env.PATH, 'node'));
    expect(await version()).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^\d+\.\d+/),
    });
  });
});
