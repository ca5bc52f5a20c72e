// Installs Weft as users do, from a tarball and from a git URL, into empty folders outside the
// checkout, and uses each install. Run as root, it uses them as `nobody`; always read-only and
// with no display. It installs what is committed.
import assert from 'node:assert/strict';
import { execFileSync, spawn, type SpawnOptions, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import type { Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import type { Report } from '../../core/analysis/report';
import { formatBytes } from '../../core/text/units';
import type { Ability } from '../../main/doctor/abilities';
import { ROOT } from '../bundle';

const NOBODY = 65534;
const MAX_PACKAGE_BYTES = 6e6;
const TICKERS = {
  node: ['-e', 'console.log("up"); setInterval(function beat() {}, 50)'],
  python3: ['-uc', 'import time\nprint("up")\nwhile True: time.sleep(0.05)'],
};

const base = mkdtempSync(join(tmpdir(), 'weft install '));
chmodSync(base, 0o755);

function npm(cwd: string, ...args: string[]): string {
  return execFileSync('npm', [...args, '--loglevel=error'], { cwd, encoding: 'utf8' });
}

async function firstMatch(output: Readable | null, pattern: RegExp): Promise<string> {
  let text = '';
  for await (const piece of output?.iterator({ destroyOnReturn: false }) ?? []) {
    const match = pattern.exec((text += piece));
    if (match) return match[0];
  }
  throw new Error(`Expected ${pattern} in: ${text}`);
}

class Install {
  readonly folder: string;
  private readonly asUser: SpawnOptions;
  private readonly bin: string;

  constructor(name: string, source: string) {
    const folder = (this.folder = join(base, name));
    const home = join(base, `${name} home`);
    for (const path of [folder, home]) mkdirSync(path);
    chmodSync(home, 0o777);
    writeFileSync(join(folder, 'package.json'), '{}');
    npm(folder, 'install', '--prefer-offline', '--no-audit', '--no-fund', source);
    const installed = readdirSync(join(folder, 'node_modules')).filter((name) => name[0] !== '.');
    assert.deepEqual(installed, ['weft-profiler']);
    const user = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
    const env = { HOME: home, PATH: `${dirname(process.execPath)}:/usr/bin:/bin` };
    this.asUser = { ...user, env, cwd: home };
    this.bin = join(folder, 'node_modules', '.bin', 'weft');
  }

  run(command: string, ...args: string[]): string {
    const { status, stdout, stderr } = spawnSync(command, args, this.asUser);
    assert.equal(status, 0, `${command} ${args.join(' ')}: ${stderr}`);
    return stdout.toString();
  }

  report(file: string): Report {
    return JSON.parse(this.run(this.bin, 'report', file, '--json')) as Report;
  }

  /** What doctor says of them. */
  nativeParts(): string {
    const abilities = JSON.parse(this.run(this.bin, 'doctor', '--json')) as Ability[];
    return abilities.find(({ name }) => name === 'Native parts')?.detail ?? '';
  }

  records(runtime: string, sample: string): Report {
    const path = join(this.folder, 'node_modules', 'weft-profiler', 'samples', 'heartbeat', sample);
    this.run(this.bin, 'record', '-o', `${runtime}.weft`, '--', runtime, path, '2');
    const report = this.report(`${runtime}.weft`);
    assert.ok(report.periodic.some(({ name }) => name === 'heartbeat'));
    assert.deepEqual(report.warnings, []);
    return report;
  }

  async attaches(runtime: keyof typeof TICKERS): Promise<void> {
    const target = spawn(runtime, TICKERS[runtime], this.asUser);
    try {
      await firstMatch(target.stdout, /up/);
      this.run(this.bin, 'attach', String(target.pid), '-o', 'attached.weft', '--duration', '1');
      assert.equal(this.report('attached.weft').periodic[0].periodMs, 50);
      assert.equal(target.exitCode, null);
    } finally {
      target.kill();
    }
  }

  async opens(file: string): Promise<void> {
    const server = spawn(this.bin, ['open', file], this.asUser);
    try {
      const page = await fetch(await firstMatch(server.stderr, /http:\S+(?= )/));
      assert.match(await page.text(), /<title>Weft/);
    } finally {
      server.kill('SIGINT');
      await once(server, 'exit');
    }
  }

  /** Compiles a program against the package's types, as ESM and as CommonJS, and runs both. */
  writeApiUsers(): string[] {
    const program = `import * as weft from 'weft-profiler';
      // @ts-expect-error The types are real: a mark needs a name.
      export const wrong = () => weft.mark(1);
      void (async () => {
        const recording = await weft.start({ output: 'api.weft' });
        weft.span('work', () => weft.mark('here'));
        await recording.stop();
      })();`;
    const sources = ['user.mts', 'user.cts'].map((name) => join(this.folder, name));
    for (const source of sources) writeFileSync(source, program);
    const tsc = join(ROOT, 'node_modules', '.bin', 'tsc');
    execFileSync(tsc, ['--strict', '--module', 'nodenext', ...sources], {
      cwd: this.folder,
      stdio: 'inherit',
    });
    return sources.map((source) => source.replace(/ts$/, 'js'));
  }
}

async function prove(name: string, source: string, nativeParts: RegExp): Promise<void> {
  const install = new Install(name, source);
  const apiUsers = install.writeApiUsers();
  execFileSync('chmod', ['-R', 'a+rX,a-w', install.folder]);
  assert.match(install.nativeParts(), nativeParts);
  install.records('node', 'interval.js');
  assert.equal(install.records('python3', 'lock.py').gil?.accuracy, 'exact');
  await install.attaches('node');
  await install.attaches('python3');
  await install.opens('python3.weft');
  for (const program of apiUsers) {
    install.run('node', program);
    assert.equal(install.report('api.weft').complete, true);
  }
  const size = execFileSync('du', ['-sb', install.folder], { encoding: 'utf8' });
  console.log(
    `From ${name}: records, attaches, reports, opens and imports; ${formatBytes(parseInt(size))} installed.`,
  );
}

try {
  const output = npm(ROOT, 'pack', '--json', '--pack-destination', base);
  const [packed] = JSON.parse(output) as { filename: string; size: number; unpackedSize: number }[];
  console.log(
    `The tarball is ${formatBytes(packed.size)}, or ${formatBytes(packed.unpackedSize)} unpacked.`,
  );
  assert.ok(packed.unpackedSize < MAX_PACKAGE_BYTES, 'The package has grown too large.');
  await prove('a tarball', join(base, packed.filename), /^all are here for \S+$/);
  // Most machines that build Weft from git have no cross compiler.
  Object.assign(process.env, { CC_linux_arm64: 'no-such-compiler', WEFT_REQUIRE_NATIVE: '' });
  await prove(
    'a git URL',
    `git+${pathToFileURL(ROOT).href}`,
    /built without those for .*linux-arm64/,
  );
} finally {
  execFileSync('chmod', ['-R', 'u+w', base]);
  rmSync(base, { recursive: true });
}
