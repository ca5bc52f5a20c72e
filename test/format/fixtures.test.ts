/** A trace that a release saved opens, whole, in every later one. These files never change. */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { analyse } from '../../core/analysis/analyse';
import { toReport } from '../../core/analysis/report';
import { FORMAT_VERSION } from '../../core/format/chunks';
import { loadTrace } from '../../main/trace-file';
import { ROOT } from '../support/needs';
import { sound } from '../support/trace';

const FOLDER = join(ROOT, 'test', 'fixtures', 'format');

test('every version of the format has a fixture', () => {
  const names = Array.from({ length: FORMAT_VERSION }, (_, at) => `version-${at + 1}.weft`);
  expect(readdirSync(FOLDER).sort()).toEqual(names.sort());
});

test('version 1: Python threads and tasks, and a Node child with a worker', async () => {
  const model = sound(await loadTrace(join(FOLDER, 'version-1.weft')));
  expect(model.info).toMatchObject({
    title: 'python3 app.py',
    eventCount: 5923,
    complete: true,
    warnings: [],
  });
  const rows = {
    actors: 29,
    holds: 1243,
    waits: 28,
    signals: 6,
    collections: 29,
    samples: 19,
    cpu: 18,
    slices: 1,
    marks: 7,
    flows: 2,
    notices: 1,
  };
  for (const [table, count] of Object.entries(rows)) {
    expect(model[table as keyof typeof rows].length, table).toBe(count);
  }

  const report = toReport(model, analyse(model));
  expect(report.processes).toEqual([
    { pid: '14987', name: 'app.py', runtime: 'Python 3.11.2' },
    { pid: '15006', name: 'app.cjs', runtime: 'Node.js 20.20.2' },
  ]);
  expect(report.gil).toEqual({ handoffs: 22, accuracy: 'exact' });
  expect(report.periodic).toMatchObject([
    { name: 'poll', periodMs: 20, ticks: 5, driftMs: expect.closeTo(3.239319, 6) },
    { name: 'beat', periodMs: 20, ticks: 6, driftMs: expect.closeTo(2.205414, 6) },
  ]);
  expect(report.locks.find(({ name }) => name === 'lock')?.waits).toEqual([
    { waiter: 'heartbeat', holder: 'holder', count: 1, waitMs: 129.795854 },
  ]);
  expect(report.locks.find(({ kind }) => kind === 'atomics')?.waits).toMatchObject([
    { waiter: 'worker 1', holder: 'main' },
  ]);
});

test('version 2: a Node server that calls a Python one, and a thread that dies', async () => {
  const model = sound(await loadTrace(join(FOLDER, 'version-2.weft')));
  expect(model.info).toMatchObject({
    title: 'python3 app.py',
    eventCount: 5916,
    complete: true,
    warnings: [],
  });
  expect(model.coreWaits.length).toBe(17);
  const { requests, findings } = toReport(model, analyse(model));
  expect(requests).toMatchObject([
    { name: 'GET /quotes/:id', count: 2, durationMs: { max: expect.closeTo(67.54521, 6) } },
    { name: 'GET /prices/:id', count: 2, durationMs: { max: expect.closeTo(31.01526, 6) } },
  ]);
  expect(requests[0].causes).toContainEqual(
    expect.objectContaining({ site: '/tmp/example/app.py:6' }),
  );
  expect(findings).toMatchObject([{ kind: 'thread-died', site: '/tmp/example/app.py:12' }]);
});

test('version 3: a Node server at the light level, which pauses over one request of three', async () => {
  const model = sound(await loadTrace(join(FOLDER, 'version-3.weft')));
  expect(model.info).toMatchObject({ eventCount: 667, complete: true, warnings: [] });
  expect([...model.pauses.start, ...model.pauses.end]).toEqual([608.759372, 5361.311694]);
  expect(toReport(model, analyse(model))).toMatchObject({
    requests: [{ name: 'GET /items/:id', count: 3, followed: 2 }],
    periodic: [{ name: 'beat', ticks: 11 }],
  });
});
