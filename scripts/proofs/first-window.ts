// Installs the tarball globally as root, as `sudo npm install -g` does. Then `nobody` opens a trace,
// which fetches a real Electron from a mirror on loopback that breaks its first connection. The
// Electron is the one in ELECTRON_OVERRIDE_DIST_PATH, so its checksum is put into the install.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { RELEASE_FILE } from '../../main/desktop/electron-binary';
import { THIS_SYSTEM } from '../../main/native-parts';
import { startDisplay } from '../../test/support/viewer';
import { ROOT } from '../bundle';

const NOBODY = 65534;
const base = fs.mkdtempSync(join(tmpdir(), 'weft-first-window-'));
const [prefix, home, zip] = ['prefix', 'home', 'electron.zip'].map((name) => join(base, name));

function install(archive: Buffer): void {
  const npm = (...args: string[]) => execFileSync('npm', args, { cwd: ROOT, encoding: 'utf8' });
  const tarball = npm('pack', '--silent', '--pack-destination', base).trim();
  console.log(npm('install', '--global', '--prefix', prefix, join(base, tarball)).trim());
  const sha256 = { [THIS_SYSTEM]: createHash('sha256').update(archive).digest('hex') };
  const release = join(prefix, 'lib', 'node_modules', 'weft-profiler', 'dist', RELEASE_FILE);
  fs.writeFileSync(release, JSON.stringify({ version: '25.1.1', sha256 }));
}

async function opens(env: NodeJS.ProcessEnv): Promise<string> {
  // A file becomes a recent one only when the page has read it.
  const recent = join(home, '.config', 'weft', 'files.json');
  fs.rmSync(recent, { force: true });
  const weft = spawn('weft', ['open', 'run.weft'], { uid: NOBODY, gid: NOBODY, cwd: home, env });
  let said = '';
  weft.stderr.on('data', (text) => (said += text));
  for (let tries = 0; tries < 1800 && !fs.existsSync(recent) && !said.includes('instead'); tries++)
    await sleep(100);
  weft.kill();
  await once(weft, 'close');
  assert.ok(fs.existsSync(recent), said);
  return said;
}

const cwd = process.env.ELECTRON_OVERRIDE_DIST_PATH;
assert.ok(cwd && process.getuid?.() === 0, 'It needs root, and ELECTRON_OVERRIDE_DIST_PATH.');
execFileSync('zip', ['-qry1', zip, '.'], { cwd });
const archive = fs.readFileSync(zip);
const ranges: number[] = [];
const mirror = createServer((request, response) => {
  const from = Number(/\d+/.exec(request.headers.range ?? '0')?.[0]);
  response.writeHead(from ? 206 : 200, { 'Content-Length': archive.length - from });
  if (ranges.push(from) > 1) response.end(archive.subarray(from));
  else response.write(archive.subarray(0, archive.length / 2), () => response.destroy());
}).listen(0, '127.0.0.1');
const display = await startDisplay();
try {
  install(archive);
  fs.chmodSync(base, 0o755);
  fs.mkdirSync(home);
  fs.chownSync(home, NOBODY, NOBODY);
  const env = {
    DISPLAY: process.env.DISPLAY,
    ...display.env,
    HOME: home,
    PATH: `${prefix}/bin:${dirname(process.execPath)}:/usr/bin`,
    BROWSER: 'true',
    ELECTRON_MIRROR: `http://127.0.0.1:${(mirror.address() as AddressInfo).port}/`,
  };
  const record = ['record', '-o', 'run.weft', '--', 'node', '-e', 'setTimeout(() => {}, 100)'];
  execFileSync('weft', record, { uid: NOBODY, gid: NOBODY, cwd: home, env });
  assert.match(await opens(env), /^weft: downloading Electron [^\n]+\n$/);
  assert.equal(await opens(env), '');
  assert.ok(ranges.length === 2 && ranges[1] > 0, `The mirror was asked from ${ranges.join()}.`);
  console.log(`ok: fetched ${archive.length} bytes, resumed at ${ranges[1]}, and opened twice`);
} finally {
  mirror.close();
  display.stop();
  fs.rmSync(base, { recursive: true });
}
