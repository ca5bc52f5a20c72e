// Fetches the other versions of Node that the agent is tested on, into the cache where
// test/support/needs.ts looks. If that cannot be done, their tests skip and one line says why.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

/** Those for Windows run under Wine, in which later versions do not start. */
const VERSIONS = ['22', '24', '26', 'win-20', 'win-22'];
const cache = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'weft-test');

/** @param {string} version */
function fetchNode(version) {
  const [major, windows] = version.split('-').reverse();
  const cwd = join(cache, `node-${version}`);
  if (existsSync(join(cwd, 'bin', windows ? 'node.exe' : 'node'))) return true;
  if (process.platform !== 'linux') return false;
  mkdirSync(cwd, { recursive: true });
  const name = `node-${windows ? 'win-x64' : `linux-${process.arch}`}@${major}`;
  const packed = spawnSync('npm', ['pack', '--silent', name], { cwd, encoding: 'utf8' });
  const tarball = packed.stdout?.trim().split('\n').at(-1);
  if (packed.status !== 0 || !tarball) return false;
  const { status } = spawnSync('tar', ['xzf', tarball, '--strip-components=1'], { cwd });
  rmSync(status === 0 ? join(cwd, tarball) : cwd, { recursive: true });
  return status === 0;
}

const missing = VERSIONS.filter((version) => !fetchNode(version));
if (missing.length > 0) {
  console.warn(
    `Could not fetch Node ${missing.join(', ')}. To run those tests, unpack each into ${join(cache, 'node-VERSION')}.`,
  );
}
