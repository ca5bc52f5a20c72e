// Boots Debian's arm64 kernel under qemu-system, with no network, and runs the checks of arm64/ in
// it: the injector, attaching to both runtimes, and Yama's refusals. User-mode emulation has no
// ptrace. Name checks to run only those. It needs qemu-system-arm, cpio and what .ci/run installs.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { createInterface } from 'node:readline';
import { findPart, INJECTOR } from '../../main/native-parts';
import { DIST, ROOT } from '../bundle';
import { debianRoot } from './debian-root';

const LIMIT_MS = 60 * 60_000;
const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'weft-test');
const PROGRAMS = join(ROOT, 'test', 'attach', 'programs');

const INIT = `#!/bin/busybox sh
export PATH=/weft/bin:/usr/bin HOME=/tmp
busybox mkdir -p /proc /dev /tmp
busybox mount -t proc proc /proc
busybox mount -t devtmpfs dev /dev
busybox mkdir /dev/shm
busybox chmod 1777 /tmp /dev/shm
busybox ip link set lo up
python3 -u /weft/checks/guest.py ${process.argv.slice(2).join(' ')}
busybox poweroff -f
`;

function layOut(folder: string): void {
  const weft = join(folder, 'weft');
  mkdirSync(join(weft, 'bin'), { recursive: true });
  cpSync(DIST, join(weft, 'dist'), { recursive: true });
  cpSync(PROGRAMS, join(weft, 'programs'), { recursive: true });
  cpSync(join(import.meta.dirname, 'arm64'), join(weft, 'checks'), { recursive: true });
  cpSync(join(CACHE, 'node-arm64', 'bin', 'node'), join(weft, 'bin', 'node'));
  for (const source of [join(PROGRAMS, 'awkward.c'), join(weft, 'checks', 'mishap.c')]) {
    const output = join(weft, `${basename(source, '.c')}.so`);
    const flags = ['-shared', '-fPIC', '-O1', '-march=armv8-a+sve'];
    execFileSync('aarch64-linux-gnu-gcc', [...flags, source, '-o', output]);
  }
  writeFileSync(join(folder, 'init'), INIT, { mode: 0o755 });
  execFileSync('chmod', ['-R', 'a+rX', folder]);
}

/** The kernel unpacks archives that follow one another into one file system. */
function pack(folders: readonly string[], archive: string): void {
  const script = 'find . -path ./usr/share -prune -o -print | cpio --quiet -o -H newc >>"$0"';
  for (const cwd of folders) execFileSync('sh', ['-c', script, archive], { cwd });
}

async function boot(archive: string): Promise<string | undefined> {
  const folder = join(debianRoot('bookworm', 'arm64', 'linux-image-cloud-arm64'), 'boot');
  const kernel = readdirSync(folder).find((name) => name.startsWith('vmlinuz'));
  const qemu = spawn(
    'qemu-system-aarch64',
    [
      // As a Graviton 3: vectors of 256 bits, and signed return addresses.
      ...['-machine', 'virt', '-cpu', 'max,sve-max-vq=2,pauth-impdef=on', '-smp', '2', '-m', '2G'],
      ...['-nographic', '-nic', 'none', '-no-reboot', '-kernel', join(folder, kernel ?? '')],
      ...['-initrd', archive, '-append', 'console=ttyAMA0 quiet panic=-1'],
    ],
    { stdio: ['ignore', 'pipe', 'inherit'], timeout: LIMIT_MS },
  );
  let verdict;
  for await (const line of createInterface(qemu.stdout)) {
    console.log(line);
    if (/^\d+ passed, \d+ failed/.test(line)) verdict = line;
  }
  return verdict;
}

assert.ok('path' in findPart(INJECTOR, 'linux-arm64'), 'Run "npm run build -- --systems=all".');
execFileSync('bash', [join(ROOT, '.ci', 'arm64')], { stdio: 'inherit' });
const work = mkdtempSync(join(tmpdir(), 'weft-arm64-'));
try {
  const [own, archive] = [join(work, 'own'), join(work, 'initrd')];
  layOut(own);
  pack([debianRoot('bookworm', 'arm64', 'python3', 'libstdc++6', 'busybox'), own], archive);
  assert.match((await boot(archive)) ?? 'The machine stopped early.', /^[1-9]\d* passed, 0 failed/);
} finally {
  rmSync(work, { recursive: true });
}
