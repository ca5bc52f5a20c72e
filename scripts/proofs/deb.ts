// Installs the .deb that `npm run package:deb` made, and has a new, ordinary user open a trace with
// it: once in each of Chromium's two sandboxes. It needs root, and removes the package and the user.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { numbersIn, readStatus, readText } from '../../main/attach/system/proc';
import { startDisplay } from '../../test/support/viewer';
import { DIST, ROOT } from '../bundle';
import { heartbeatLane, pageOf, step } from './app-page';

const PACKAGE = 'weft-app';
const USER = `weft-proof-${process.pid}`;
const HOME = `/home/${USER}`;
const TRACE = join(HOME, 'a run.weft');

const run = (program: string, ...args: string[]): string =>
  execFileSync(program, args, { encoding: 'utf8' }).trim();

function renderersOf(uid: number): string[] {
  return numbersIn('/proc')
    .map((pid) => `/proc/${pid}`)
    .filter((folder) => Number(readStatus(folder)('Uid')[0]) === uid)
    .filter((folder) => readText(`${folder}/cmdline`).includes('--type=renderer'));
}

/** Asks the kernel, not Chromium. */
function assertConfined(renderer: string, hasOwnUsers: boolean): void {
  const isApart = (kind: string): boolean =>
    readlinkSync(`${renderer}/ns/${kind}`) !== readlinkSync(`/proc/self/ns/${kind}`);
  const filters = (folder: string) => Number(readStatus(folder)('Seccomp_filters')[0]);
  assert.ok(filters(renderer) > filters('/proc/self'), 'It has no seccomp filter.');
  assert.ok(isApart('pid') && isApart('net'), 'It sees other processes, or the network.');
  assert.ok(!existsSync(`${renderer}/root/etc/passwd`), 'It sees the file system.');
  assert.equal(isApart('user'), hasOwnUsers);
}

async function opens(display: NodeJS.ProcessEnv, hasOwnUsers: boolean): Promise<void> {
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(run('id', flag, USER)));
  const switches = hasOwnUsers ? [] : ['--disable-namespace-sandbox'];
  const app = spawn(PACKAGE, [...switches, '--remote-debugging-port=0', TRACE], {
    uid,
    gid,
    cwd: HOME,
    env: { ...display, HOME, PATH: '/usr/bin' },
  });
  const exited = once(app, 'close');
  try {
    const page = await pageOf(app.stderr);
    app.stderr.resume();
    await heartbeatLane(page);
    const renderers = renderersOf(uid);
    assert.ok(renderers.length > 0);
    for (const renderer of renderers) assertConfined(renderer, hasOwnUsers);
    await page.screenshot({ path: join(ROOT, 'release', 'deb.png') });
  } finally {
    app.kill();
    app.stdout.resume();
    await exited;
  }
}

const file = readdirSync(join(ROOT, 'release')).find((name) => name.endsWith('.deb'));
assert.ok(file, 'Run "npm run package:deb".');
assert.ok(
  !existsSync(`/usr/bin/${PACKAGE}`),
  `This would remove the ${PACKAGE} that is installed.`,
);
const display = await startDisplay();
run('useradd', '--create-home', USER);
try {
  await step('installs', () => run('apt-get', 'install', '-y', '-qq', join(ROOT, 'release', file)));
  const sample = [process.execPath, join(ROOT, 'samples', 'heartbeat', 'interval.js'), '2'];
  run(process.execPath, join(DIST, 'cli.cjs'), 'record', '-o', TRACE, '--', ...sample);
  run('chown', USER, TRACE);
  await step('is the app for .weft files', () => {
    assert.match(readFileSync('/usr/share/mime/globs2', 'utf8'), /application\/x-weft:\*\.weft/);
    assert.equal(
      run('xdg-mime', 'query', 'default', 'application/x-weft'),
      'dev.weft.profiler.desktop',
    );
  });
  const screen = { DISPLAY: process.env.DISPLAY, ...display.env };
  await step('opens a trace, sandboxed by user namespaces', () => opens(screen, true));
  await step('opens a trace, sandboxed by the setuid helper', () => opens(screen, false));
} finally {
  display.stop();
  run('dpkg', '--purge', PACKAGE);
  run('userdel', '--force', '--remove', USER);
}
await step('leaves nothing when it is removed', () =>
  assert.ok(!existsSync(`/usr/lib/${PACKAGE}`)),
);
