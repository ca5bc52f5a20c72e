import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import type { Dump } from '../../main/dump/dump';
import type { Entry } from '../../main/dump/entries';
import {
  attachTo,
  eventually,
  lacksPtrace,
  program,
  PYTHON,
  run,
  SERVICES,
} from '../attach/support';
import { findNodeVersion, findPythonVersion, lacks } from '../support/needs';
import { weft } from '../support/weft';

const own = (name: string) => join(import.meta.dirname, 'programs', name);

/** The line of a program that ends in a comment with this mark. */
function siteIn(name: string, mark: string): string {
  const lines = readFileSync(own(name), 'utf8').split('\n');
  return `${own(name)}:${lines.findIndex((line) => new RegExp(`(#|//) ${mark}$`).test(line)) + 1}`;
}

async function dumpOf(pid: number, ...flags: string[]): Promise<Dump> {
  const { stdout, stderr, status } = await weft([
    'dump',
    `${pid}`,
    '--json',
    '--timeout=60',
    ...flags,
  ]);
  expect([status, stderr]).toEqual([0, '']);
  return JSON.parse(stdout);
}

/** Waits for the kernel to show the main thread asleep, or busy for some time: it has reached its call. */
async function settled(pid: number): Promise<void> {
  const stat = () =>
    readFileSync(`/proc/${pid}/task/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  const ticks = () => Number(stat()[11]);
  const from = ticks();
  await eventually(() => expect(stat()[0] === 'S' || ticks() > from + 3).toBe(true));
}

const at = (entries: readonly Entry[], site: string) =>
  entries.filter((each) => each.site === site);

describe.skipIf(lacksPtrace)('weft dump', () => {
  for (const version of ['3.8', '3.10', '3.11', '3.12', '3.13', '3.14', '3.15']) {
    const python = findPythonVersion(version);
    test.skipIf(lacks(`Python ${version}`, python))(
      `${version}: a call that keeps the GIL is read from outside`,
      async () => {
        const target = await run([python!, own('holds_gil.py')]);
        const [, port] = await target.printed(/port (\d+)/);
        const line = (mark: string) => siteIn('holds_gil.py', mark);
        // The thread says that it is ready just before its call.
        await eventually(async () =>
          expect(at((await dumpOf(target.pid, '--outside')).threads, line('runaway'))).toHaveLength(
            1,
          ),
        );
        const { seenFrom, threads, blindSpots } = await dumpOf(target.pid);
        expect([seenFrom, blindSpots]).toEqual([
          'outside',
          [expect.stringContaining('keeps the GIL')],
        ]);
        expect(threads[0]).toMatchObject({ site: line('runaway'), state: 'running', hasGil: true });
        expect(threads[0].stack[0].name).toBe('vérifie');
        expect(at(threads, line('ticker'))).toMatchObject([
          { what: 'the GIL', holders: [{ site: line('runaway') }] },
        ]);
        expect(at(threads, line('queued'))).toMatchObject([{ count: 3, state: 'lock' }]);
        expect(at(threads, line('query'))).toMatchObject([{ what: `127.0.0.1:${port}` }]);
        expect(at(threads, line('parent'))).toMatchObject([
          { what: 'the child process cat in subprocess.call' },
        ]);
        expect(at(threads, line('main'))).toMatchObject([{ state: 'sleep', tids: [target.pid] }]);
      },
    );
  }

  test('the only thread keeps the GIL', async () => {
    const code =
      'import re\np = re.compile("(a+)+$")\nprint("ready", flush=True)\np.match("a" * 60 + "b")';
    const target = await run([PYTHON, '-c', code]);
    await settled(target.pid);
    expect(await dumpOf(target.pid)).toMatchObject({
      threads: [{ site: '<string>:4', state: 'running' }],
      blindSpots: [expect.stringContaining('keeps the GIL')],
    });
  });

  test('tasks that are alike are folded, with their lock and its holder', async () => {
    const { pid } = await run([PYTHON, own('hung_tasks.py')]);
    const { seenFrom, tasks, threads, connections } = await dumpOf(pid);
    const line = (mark: string) => siteIn('hung_tasks.py', mark);
    expect([seenFrom, threads]).toMatchObject(['inside', [{ name: 'MainThread', isIdle: true }]]);
    expect(tasks[0]).toMatchObject({
      name: 'handle',
      count: 20,
      site: line('handle'),
      what: 'cache_lock',
      holders: [{ name: 'refresh' }],
    });
    expect(at(tasks, line('refresh'))).toMatchObject([{ name: 'refresh', count: 1 }]);
    expect(connections.map(({ kind }) => kind)).toEqual(['listening', 'outgoing']);
  });

  test('a deadlock leads the text', async () => {
    const { pid } = await run([PYTHON, program('stuck.py')]);
    const { stdout } = await weft(['dump', `${pid}`, '--timeout=60']);
    expect(stdout.split('\n')[2]).toBe('Deadlock');
    expect(stdout).toMatch(/audit \[\d+]: waiting for accounts, held by deposit/);
  });

  for (const major of ['20', '22', '24', '26']) {
    const node = findNodeVersion(major);
    test.skipIf(lacks(`Node ${major}`, node)).each([
      ['interpreted', [], ['child'], 'io', 'the child process cat in child_process.execSync'],
      ['baseline', ['--always-sparkplug'], ['input'], 'io', expect.stringContaining('fs.readSync')],
      ['optimised', ['--no-concurrent-recompilation'], ['hash', '12000'], 'running', 'nothing'],
    ])(
      `Node ${major}: a native call under %s code has its lines`,
      async (_, flags, args, state, what) => {
        const target = await run([node!, ...flags, own('native-call.cjs'), ...args]);
        const marks = [args[0], args[1] ? 'warm handler' : 'handler', 'timer'];
        await eventually(async () => {
          const [{ stack }] = (await dumpOf(target.pid, '--outside')).threads;
          const sites = stack
            .filter(({ file }) => file.endsWith('.cjs'))
            .map(({ file, line }) => `${file}:${line}`);
          expect(sites).toEqual(marks.map((mark) => siteIn('native-call.cjs', mark)));
        });
        expect(await dumpOf(target.pid)).toMatchObject({
          threads: [{ state, what }],
          blindSpots: [expect.stringContaining('a native call keeps its main thread')],
        });
      },
    );
  }

  test('a Node process that is not idle shows the awaits that were already waiting', async () => {
    const { pid } = await run([process.execPath, own('hung-awaits.mjs')]);
    const { tasks } = await dumpOf(pid);
    const line = (mark: string) => at(tasks, siteIn('hung-awaits.mjs', mark));
    expect(line('fetch')).toMatchObject([{ name: 'quote', call: 'fetch' }]);
    expect(line('job')).toMatchObject([{ name: 'job' }]);
  });

  test("Node's workers are seen, and an idle main thread has no stack left from earlier", async () => {
    const { pid } = await run([process.execPath, program('stuck.cjs')]);
    await settled(pid);
    for (const flags of [['--outside'], []]) {
      const { threads, seenFrom } = await dumpOf(pid, ...flags);
      expect(seenFrom).toBe(flags[0] ? 'outside' : 'inside');
      expect(at(threads, `${program('stuck.cjs')}:7`)).toMatchObject([{ count: 2 }]);
      expect(threads.find(({ tids }) => tids[0] === pid)).toMatchObject({
        isIdle: true,
        stack: [],
      });
    }
  });

  test.each(['node', 'python'] as const)(
    'a %s service goes on, and one that is being recorded is still dumped',
    async (runtime) => {
      const target = await run(SERVICES[runtime]);
      expect((await dumpOf(target.pid)).seenFrom).toBe('inside');
      expect(await target.ask('"alive"')).toBe('alive');
      await attachTo(target.pid);
      expect((await dumpOf(target.pid)).blindSpots[0]).toContain('already recording');
    },
  );

  test('a process that runs neither is refused', async () => {
    const { pid } = await run(['sh', '-c', 'echo ready; read line']);
    expect(await weft(['dump', `${pid}`])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('neither Node nor CPython'),
    });
  });
});
