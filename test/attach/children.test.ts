import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import type { Report } from '../../core/analysis/report';
import { listProcesses } from '../../main/attach/process-list';
import { lacks } from '../support/needs';
import { startWeft } from '../support/weft';
import {
  attachTo,
  eventually,
  lacksPtrace,
  program,
  PYTHON,
  recordUntil,
  reportAt,
  run,
  SERVICES,
  traceFile,
} from './support';

const NOBODY = '65534';
const SYSTEM_PYTHON = '/usr/bin/python3';

const hasAll = (pids: readonly (string | number)[], beating: number) => (report: Report) => {
  expect(report.processes.map(({ pid }) => pid).sort()).toEqual(pids.map(String).sort());
  expect(report.periodic.filter(({ periodMs }) => periodMs === 50)).toHaveLength(beating);
};
const hasRing = (pid: string | number) =>
  /\.ring$/m.test(readFileSync(`/proc/${pid}/maps`, 'utf8'));

describe.skipIf(lacksPtrace)('attach --children', () => {
  test('takes a Python master, its workers, and those that it forks or starts later', async () => {
    const master = await run([PYTHON, program('master.py')]);
    const [, ...pids] = await master.printed(/workers (\d+) (\d+)/);
    const listed = await listProcesses();
    expect(
      listed
        .filter(({ parentPid }) => parentPid === master.pid)
        .map(({ pid }) => `${pid}`)
        .sort(),
    ).toEqual([...pids].sort());

    const recording = await attachTo(master.pid, { children: true });
    for (const line of ['fork', 'spawn', `node ${SERVICES.node.join(' ')}`]) {
      master.child.stdin.write(`${line}\n`);
      pids.push((await master.printed(new RegExp(`${line.split(' ')[0]} is (\\d+)`)))[1]);
    }
    const report = await recordUntil(recording, hasAll([master.pid, ...pids], 5));
    expect(report.warnings.join()).not.toContain('was not recorded');
    await eventually(() => expect([master.pid, ...pids].filter(hasRing)).toEqual([]));
  });

  test('takes a cluster with a worker that replaces another', async () => {
    const primary = await run([process.execPath, program('cluster.cjs')]);
    const [, ...pids] = await primary.printed(/workers (\d+) (\d+)/);
    const recording = await attachTo(primary.pid, { children: true });
    await eventually(() => expect(recording.pids).toHaveLength(3));
    primary.child.stdin.write('\n');
    const [, replacement] = await primary.printed(/replacement is (\d+)/);
    await recordUntil(recording, (report) => {
      expect(report.processes.map(({ pid }) => pid).sort()).toEqual(
        [`${primary.pid}`, ...pids, replacement].sort(),
      );
    });
  });

  test.skipIf(lacks('root', process.geteuid?.() === 0))(
    'takes a worker that runs as another user',
    async () => {
      const master = await run([SYSTEM_PYTHON, program('master.py'), NOBODY]);
      const [, ...pids] = await master.printed(/workers (\d+) (\d+)/);
      await recordUntil(
        await attachTo(master.pid, { children: true }),
        hasAll([master.pid, ...pids], 2),
      );
    },
  );

  test('takes what runs under a shell, and ends with it', async () => {
    const shell = await run(['sh', '-c', '"$@"; exit', 'sh', ...SERVICES.python]);
    const file = traceFile();
    const weft = startWeft(['attach', '--children', `${shell.pid}`, '-o', file]);
    await weft.printed(/attached to/);
    await shell.end();
    expect((await weft.finished).status).toBe(0);
    expect((await reportAt(file)).processes).toMatchObject([{ name: 'service.py' }]);
  });

  test('is suggested for a master that is attached to alone', async () => {
    const { pid } = await run([PYTHON, program('master.py')]);
    const { stderr } = await startWeft(['attach', `${pid}`, '--duration', '0.1', '-o', traceFile()])
      .finished;
    expect(stderr).toContain(
      `2 processes under it, such as workers, are not recorded; "weft attach --children ${pid}"`,
    );
  });
});
