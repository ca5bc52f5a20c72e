import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { INJECTOR, THIS_SYSTEM } from '../../main/native-parts';
import { listProcesses } from '../../main/attach/process-list';
import { childrenOf } from '../../main/attach/system/target';
import { lacks, ROOT } from '../support/needs';
import { scratch, start } from '../support/weft';
import { withoutNotices } from './busy-target';
import {
  attachTo,
  blamesHog,
  lacksPtrace,
  program,
  recordUntil,
  reportAt,
  run,
  RUNTIMES,
  watchUntil,
} from './support';

const NOBODY = { uid: 65534, gid: 65534, cwd: '/' };
/** Runtimes and programs that another user can read. */
const open = mkdtempSync(join(tmpdir(), 'weft-test-'));
const PUBLIC = {
  node: [process.execPath, join(open, 'service.cjs')],
  python: ['/usr/bin/python3', join(open, 'service.py')],
};
const succeeds = ([command, ...args]: string[], options = {}) =>
  spawnSync(command, args, options).status === 0;
const lacksRoot =
  lacksPtrace ||
  lacks(
    'root, and runtimes that every user may run',
    process.getuid?.() === 0 &&
      RUNTIMES.every((each) => succeeds([PUBLIC[each][0], '--version'], NOBODY)),
  );

beforeAll(() => {
  chmodSync(open, 0o777);
  for (const [, file] of Object.values(PUBLIC)) cpSync(program(basename(file)), file);
  cpSync(join(ROOT, 'dist'), join(open, 'dist'), { recursive: true });
});
afterAll(() => rmSync(open, { recursive: true }));

const weftAsNobody = (...args: string[]) =>
  start([process.execPath, join(open, 'dist', 'cli.cjs'), ...args], NOBODY).finished;

/** The folders of Weft's that the process has something mapped from, as it sees them. */
function sharedWith(pid: number): string[] {
  const maps = readFileSync(`/proc/${pid}/maps`, 'utf8');
  return [...new Set(maps.match(/\/\S*weft-(session|agent)-[\w-]+/g))].sort();
}

describe.skipIf(lacksRoot).for(RUNTIMES)('%s, of another user', (runtime) => {
  test("is entered by root, through files that are that user's alone", async () => {
    const target = await run(PUBLIC[runtime], NOBODY);
    const recording = await attachTo(target.pid);
    const folders = sharedWith(target.pid);
    expect(folders).toHaveLength(2);
    for (const folder of folders) {
      for (const name of ['.', ...readdirSync(folder)]) {
        const { uid, mode } = statSync(join(folder, name));
        expect([name, uid, mode & 0o077]).toEqual([name, NOBODY.uid, 0]);
      }
    }

    // What its owner links into them is not root's to remove.
    const precious = scratch();
    writeFileSync(join(precious, 'kept'), '');
    for (const folder of folders) symlinkSync(precious, join(folder, 'link'));
    expect((await recordUntil(recording, blamesHog)).warnings).toEqual([]);
    expect(folders.filter(existsSync)).toEqual([]);
    expect(readdirSync(precious)).toEqual(['kept']);
  });

  test('is entered by that user, and refused to a third', async () => {
    const [own, foreign] = await Promise.all([run(PUBLIC[runtime], NOBODY), run(PUBLIC[runtime])]);
    const file = join(open, `${runtime}.weft`);
    const [entered, refused] = await Promise.all(
      [own, foreign].map(({ pid }) =>
        weftAsNobody('attach', String(pid), '--duration', '0.2', '-o', file),
      ),
    );
    expect(entered.status).toBe(0);
    expect((await reportAt(file)).processes).toMatchObject([{ pid: String(own.pid) }]);
    expect(refused).toMatchObject({
      status: 2,
      stderr: `weft: cannot attach to process ${foreign.pid}: it belongs to another user, root; run Weft with sudo\n`,
    });
  });
});

test.skipIf(lacksRoot)('Node needs no ptrace, unless its port is taken', async () => {
  const injector = join(open, 'dist', INJECTOR.file(THIS_SYSTEM));
  chmodSync(injector, 0o700);
  onTestFinished(() => chmodSync(injector, 0o755));
  const holder = createServer().listen(0, '127.0.0.1');
  await once(holder, 'listening');
  const { port } = holder.address() as AddressInfo;
  const { pid } = await run([process.execPath, `--inspect-port=${port}`, PUBLIC.node[1]], NOBODY);
  const attaching = () =>
    weftAsNobody('attach', String(pid), '--duration', '0.1', '-o', join(open, 'plain.weft'));
  const refused = await attaching().finally(() => holder.close());
  expect(refused.stderr).toContain(`port ${port}, which its inspector needs, is taken`);
  expect((await attaching()).stderr).toContain('saved');
});

const UNSHARE = ['unshare', '--mount', '--pid', '--net', '--fork', '--kill-child', '--mount-proc'];

/** As Docker has it: a small /dev/shm without exec, its own /tmp and network, and nothing of Weft's. */
const CONTAINER = `
  set -e
  source=$(cat "$2")
  ip link set lo up
  mount -t tmpfs none "$0"
  mount -t tmpfs -o noexec,size=64m none /dev/shm
  mount -t tmpfs none /tmp
  printf '%s\\n' "$source" > "/tmp/\${2##*/}"
  cd /
  exec "$1" "/tmp/\${2##*/}"`;

async function contain(runtime: (typeof RUNTIMES)[number], flags: string[] = [], user = {}) {
  const installation = join(flags.length > 0 ? open : ROOT, 'dist');
  const command = [...UNSHARE, ...flags, 'sh', '-c', CONTAINER, installation, ...PUBLIC[runtime]];
  const outer = await run(command, user);
  const [pid] = childrenOf({ folder: `/proc/${outer.pid}` });
  return { ...outer, outerPid: outer.pid, pid };
}

const lacksNamespaces =
  lacksRoot || lacks('namespaces, and ip', succeeds([...UNSHARE, 'ip', 'link', 'set', 'lo', 'up']));

describe.skipIf(lacksNamespaces).for(RUNTIMES)('%s, in a container', (runtime) => {
  test('is listed and entered from the host, again and again, and nothing stays in it', async () => {
    const target = await contain(runtime);
    const inside = `/proc/${target.pid}/root`;
    expect(existsSync(join(inside, ROOT, 'dist', 'cli.cjs'))).toBe(false);
    expect(await listProcesses()).toContainEqual(
      expect.objectContaining({ pid: target.pid, runtime, container: true, refusal: undefined }),
    );
    await expect(attachTo(target.outerPid)).rejects.toThrow(`process ${target.pid} under it runs`);

    const report = await recordUntil(await attachTo(target.pid), blamesHog);
    expect(report).toMatchObject({ complete: true, warnings: [], processes: [{ pid: '1' }] });
    const left = [...readdirSync(`${inside}/tmp`), ...readdirSync(`${inside}/dev/shm`)];
    expect(left).toEqual([basename(PUBLIC[runtime][1])]);

    const again = await attachTo(target.pid);
    await watchUntil(again, blamesHog);
    const { status, stderr } = await target.end();
    expect([status, withoutNotices(stderr)]).toEqual([7, '']);
    expect((await reportAt((await again.saved).path!)).complete).toBe(true);
  });

  const isAllowed = !lacksNamespaces && succeeds([...UNSHARE, '--map-root-user', 'true'], NOBODY);
  test.skipIf(lacks('user namespaces', isAllowed))(
    'is entered by its owner, if rootless',
    async () => {
      const target = await contain(runtime, ['--map-root-user'], NOBODY);
      const file = join(open, `rootless-${runtime}.weft`);
      const { stderr } = await weftAsNobody(
        'attach',
        String(target.pid),
        '--duration',
        '0.2',
        '-o',
        file,
      );
      expect(stderr).toContain('saved');
      expect((await reportAt(file)).processes).toMatchObject([{ pid: '1' }]);
    },
  );
});
