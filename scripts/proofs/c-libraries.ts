// Runs the built Weft inside two systems: Debian 11, whose glibc 2.31 still keeps threads in a library
// of their own, and one that has only musl. In each it records and attaches to Node and Python. It
// needs root, x64, musl-tools and what .ci/run installs. The first run compiles a Python.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import type { Report } from '../../core/analysis/report';
import type { Ability } from '../../main/doctor/abilities';
import { assertOwnAccount, HOLDERS } from '../../test/install/holders';
import { findNodeVersion } from '../../test/support/needs';
import { ROOT } from '../bundle';
import { debianRoot } from './debian-root';

/** The mounts belong to a namespace of this one command, and go with it. */
const ENTER = `root=$1; shift
for place in proc dev; do mount --rbind /$place "$root/$place"; done
mount --bind "$CHECKOUT" "$root/weft"; mount --bind "$SCRATCH" "$root/tmp"; mount --bind "$NODE" "$root/node"
exec env -i PATH=/usr/bin:/node "$(command -v chroot)" "$root" "$@"`;

function muslRoot(): string {
  const root = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'weft-test', 'musl');
  const args = [join(import.meta.dirname, 'musl', 'make-root'), root];
  execFileSync('bash', [...args, debianRoot('trixie', 'amd64', 'libstdc++6')], {
    stdio: 'inherit',
  });
  return root;
}

function prove(name: string, root: string): void {
  const SCRATCH = mkdtempSync(join(tmpdir(), 'weft-libc-'));
  const env = {
    ...process.env,
    CHECKOUT: ROOT,
    SCRATCH,
    NODE: dirname(findNodeVersion('22') ?? ''),
  };
  const weft = (...args: string[]): string =>
    execFileSync(
      'unshare',
      ['--mount', 'sh', '-ec', ENTER, 'sh', root, 'node', '/weft/dist/cli.cjs', ...args],
      { env, encoding: 'utf8', stdio: 'pipe' },
    );
  try {
    for (const place of ['proc', 'dev', 'weft', 'tmp', 'node'])
      mkdirSync(join(root, place), { recursive: true });
    for (const [runtime, program] of [
      ['python3', HOLDERS.python],
      ['node', HOLDERS.node],
    ]) {
      const file = `/tmp/${runtime}.weft`;
      const printed = weft(
        'record',
        '-o',
        file,
        '--',
        runtime,
        join('/weft', relative(ROOT, program)),
      );
      const report = JSON.parse(weft('report', file, '--json')) as Report;
      assert.deepEqual(report.warnings, []);
      assertOwnAccount(report, printed);
      console.log(`${name}: the trace of ${report.processes[0].runtime} agrees with the program`);
    }
    const abilities = JSON.parse(weft('doctor', '--json')) as Ability[];
    const trials = abilities.filter((ability) => /(Node|Python)$/.test(ability.name));
    for (const trial of trials)
      console.log(`${name}: ${trial.works}: ${trial.name}, ${trial.detail}`);
    assert.deepEqual(
      trials.map(({ works }) => works),
      ['yes', 'yes', 'yes', 'yes'],
    );
  } finally {
    rmSync(SCRATCH, { recursive: true });
  }
}

prove('glibc 2.31', debianRoot('bullseye', 'amd64', 'python3', 'libstdc++6'));
prove('musl', muslRoot());
