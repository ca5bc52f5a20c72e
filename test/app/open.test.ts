/** `weft open` on machines with and without a display, Electron and a browser. */
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { lacks } from '../support/needs';
import { findElectron, startDisplay } from '../support/viewer';
import { scratch, startWeft } from '../support/weft';
import { call, fileWith, PATIENT, traceFile } from './fixtures';

const NO_DISPLAY = { DISPLAY: '', WAYLAND_DISPLAY: '', SSH_CONNECTION: 'a b c d' };
const trace = traceFile('run.weft');

function open(args: string[], env: NodeJS.ProcessEnv = NO_DISPLAY) {
  const weft = startWeft(['open', ...args], {
    detached: true,
    env: { ...process.env, XDG_CONFIG_HOME: scratch(), ...env },
  });
  onTestFinished(() => void weft.child.kill());
  return weft;
}

test.each([
  ['missing', join(scratch(), 'gone.weft'), 'no such file'],
  ['a folder', scratch(), 'it is a folder'],
  ['empty', fileWith('empty.weft', ''), 'empty'],
  ['not a trace', fileWith('notes.txt', 'Dear reader, this is no trace.'), 'trace'],
])('a file that is %s gets one line and status 2', async (_what, file, cause) => {
  const { status, stderr } = await open([trace, file]).finished;
  expect(status).toBe(2);
  expect(stderr).toMatch(/^weft: cannot open [^\n]+\n$/);
  expect(stderr).toContain(file);
  expect(stderr.replace(file, '')).toContain(cause);
});

test.each([
  [['--port', 'http'], 'a number from 0 to 65535'],
  [['--compare', trace], '--compare takes two files'],
])('%j is refused', async (args, cause) => {
  expect(await open(args).finished).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(cause),
  });
});

test('a port that is in use is named', async () => {
  const other = createServer().listen(0, '127.0.0.1');
  await once(other, 'listening');
  const { port } = other.address() as AddressInfo;
  const { status, stderr } = await open(['--port', String(port)]).finished;
  other.close();
  expect(status).toBe(2);
  expect(stderr).toBe(
    `weft: cannot listen on port ${port}: it is in use; choose another with --port\n`,
  );
});

test('with no display it prints the address, and serves until Ctrl+C', async () => {
  const weft = open([trace]);
  const [url, port] = await weft.printed(/http:\/\/127\.0\.0\.1:(\d+)\S+/);
  expect((await call(url, 'start')).files).toMatchObject([{ name: 'run.weft', path: trace }]);
  weft.child.kill('SIGINT');
  const { status, stderr } = await weft.finished;
  expect(status).toBe(0);
  expect(stderr).toContain(`ssh -L ${port}:127.0.0.1:${port}`);
});

describe.runIf(process.platform === 'linux')('falls back to the browser, and says why,', () => {
  const electronThatSays = (text: string) =>
    dirname(fileWith('electron', `#!/bin/sh\necho '${text}' >&2; exit 1`, 0o755));

  test.each([
    [
      'without Electron',
      scratch(),
      'Electron is not installed where ELECTRON_OVERRIDE_DIST_PATH points',
    ],
    [
      'without a sandbox',
      electronThatSays('FATAL: The SUID sandbox helper binary was found, but is not configured'),
      "Chromium's sandbox cannot start for this user",
    ],
    [
      'without a library',
      electronThatSays('electron: error while loading shared libraries: libnss3.so: cannot open'),
      'Electron needs libnss3.so, which is not installed',
    ],
  ])('%s', async (_what, folder, cause) => {
    const log = join(scratch(), 'address');
    const BROWSER = fileWith('browser', `#!/bin/sh\necho "$1" > ${log}`, 0o755);
    const weft = open([trace], { DISPLAY: 'unused', ELECTRON_OVERRIDE_DIST_PATH: folder, BROWSER });
    const address = () => (existsSync(log) ? readFileSync(log, 'utf8').trim() : '');
    await expect.poll(address, PATIENT).toMatch(/^http/);
    expect(await (await fetch(address())).text()).toContain('<title>Weft</title>');
    weft.child.kill('SIGINT');
    const lines = (await weft.finished).stderr.trim().split('\n');
    expect(lines).toEqual([
      `weft: ${cause}; using the browser instead`,
      expect.stringContaining('the viewer is at http://127.0.0.1:'),
    ]);
  });
});

describe.skipIf(lacks('Electron', findElectron()))('with a display', () => {
  let display: Awaited<ReturnType<typeof startDisplay>>;
  beforeAll(async () => void (display = await startDisplay()));
  afterAll(() => display.stop());

  test('it shows the file in a window, and says nothing', async () => {
    const XDG_CONFIG_HOME = scratch();
    const weft = open([trace], {
      ...display.env,
      XDG_CONFIG_HOME,
      BROWSER: 'true',
      ELECTRON_RUN_AS_NODE: '1',
    });
    // A file becomes a recent one only when the page has read it.
    const recent = join(XDG_CONFIG_HOME, 'weft', 'files.json');
    await expect.poll(() => existsSync(recent), PATIENT).toBe(true);
    expect(readFileSync(recent, 'utf8')).toContain(trace);
    // As a terminal does it: to Electron's processes too.
    process.kill(-weft.child.pid!, 'SIGINT');
    expect(await weft.finished).toMatchObject({ status: 0, stdout: '', stderr: '' });
  });
});
