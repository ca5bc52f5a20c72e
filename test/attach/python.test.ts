import { existsSync } from 'node:fs';
import { sum } from 'd3-array';
import { describe, expect, test } from 'vitest';
import { findPythonVersion, lacks } from '../support/needs';
import {
  attachTo,
  blamesHog,
  eventually,
  lacksPtrace,
  program,
  PYTHON,
  recordUntil,
  run,
} from './support';

const INTERPRETERS = [
  ...['3.8', '3.9', '3.10', '3.11', '3.12', '3.13'].map((name) => [name, findPythonVersion(name)]),
  ["the system's", ['/usr/bin/python3'].find(existsSync)],
];

describe.skipIf(lacksPtrace)('attaching to Python', () => {
  for (const [name, python] of INTERPRETERS) {
    describe.skipIf(lacks(`${name} Python`, python))(`${name}`, () => {
      test('finds the heartbeat and who delays it, and leaves the program as it was', async () => {
        const target = await run([python!, program('service.py')]);
        const state = 'repr((threading.enumerate(), sys.path, sys.getswitchinterval(), dir()))';
        const before = await target.ask(state);
        const report = await recordUntil(await attachTo(target.pid), blamesHog);
        expect(report).toMatchObject({ complete: true, warnings: [] });
        expect(report.threads.map((thread) => thread.name).sort()).toEqual([
          'MainThread',
          'heartbeat',
          'hog',
        ]);
        expect(report.locks.map((lock) => lock.name)).toEqual(['ledger']);
        expect(await target.ask(state)).toBe(before);
        expect(await target.end()).toMatchObject({ status: 7, stderr: '' });
      });

      test("keeps its objects out of the allocator's pools, and restores that", async () => {
        const target = await run([python!, program('service.py')]);
        // The first call of `compile` makes the classes of the syntax tree.
        await target.ask('str(compile("", "", "exec"))');
        const measure = 'str((sys._debugmallocstats(), sys.getallocatedblocks())[1])';
        const blocksBefore = Number(await target.ask(measure));
        await (await attachTo(target.pid)).stop();
        const blocks = Number(await target.ask(measure)) - blocksBefore;
        // Python lists its pools only while its own allocator is in place.
        const [before, after] = (await target.end()).stderr
          .split('Small block threshold')
          .slice(1)
          .map((table) => sum(table.matchAll(/^(?: +\d+){3} +(\d+) +\d+$/gm), (row) => +row[1]));
        expect(before).toBeGreaterThan(0);
        expect(after - before).toBeLessThan(blocks / 4);
      });

      test('shows who waits where in a process that is already deadlocked', async () => {
        const target = await run([python!, program('stuck.py')]);
        await recordUntil(await attachTo(target.pid), ({ findings }) => {
          const deadlock = findings.find(({ kind }) => kind === 'deadlock');
          expect(deadlock?.involved).toEqual(expect.arrayContaining(['deposit', 'audit']));
          expect(deadlock?.summary).toMatch(/stuck\.py:\d+/);
        });
      });
    });
  }

  test.for([
    ['-X', 'tracemalloc'],
    ['-X', 'dev'],
  ])('leaves the hooks of %s %s on the allocator', async (flags) => {
    const target = await run([PYTHON, ...flags, program('service.py')]);
    await recordUntil(await attachTo(target.pid), blamesHog);
    const traced = 'str(__import__("tracemalloc").get_object_traceback(bytes(99)) is not None)';
    expect(await target.ask(traced)).toBe(flags.includes('tracemalloc') ? 'True' : 'False');
    expect(await target.end()).toMatchObject({ status: 7, stderr: '' });
  });

  test('says so while a thread is stuck in an import, and changes nothing meanwhile', async () => {
    const target = await run([PYTHON, program('awkward.py'), 'importing']);
    const said: string[] = [];
    const attaching = attachTo(target.pid, { onWaiting: (why) => said.push(why) });
    await eventually(() => expect(said.at(-1)).toContain('stuck in an import'));
    target.child.stdin.write('\n');
    expect((await attaching).pids).toEqual([target.pid]);
    expect(await target.end()).toMatchObject({ stdout: 'ready\n0.005 set()\n', stderr: '' });
  });
});
