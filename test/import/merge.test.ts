import { expect, test } from 'vitest';
import { analyse } from '../../core/analysis/analyse';
import { ResourceKind } from '../../core/format/vocabulary';
import { mergeModels } from '../../core/import/merge-models';
import { openTraces } from '../../core/import/open-trace';
import { siteOf } from '../../core/model/names';
import { sound, statesOf, trace } from '../support/trace';
import { countersOf, fixture, flowsOf, imported, slicesOf, sourceOf } from './imported';

function file(name: string, ts: number, more = {}) {
  const traceEvents = [{ ph: 'X', name, pid: 1, tid: 1, ts, dur: 4000 }];
  return {
    ...sourceOf(JSON.stringify({ traceEvents, ...more })),
    name: `/some/where/${name}.json`,
  };
}

test('traces on one clock keep their places, and their processes stay apart', async () => {
  const sources = [file('late', 7000), file('early', 5000)];
  const seen: number[] = [];
  const model = sound(await openTraces(sources, { onProgress: (bytes) => seen.push(bytes) }));
  expect(slicesOf(model)).toEqual(['thread 1: late 2-6', 'thread 1: early 0-4']);
  expect(model.processes.map(({ name }) => name)).toEqual(['late.json', 'early.json']);
  expect(model.info).toMatchObject({ durationMs: 6, clockStartMs: 5, warnings: [] });
  expect(seen).toEqual([sources[0].size, sources[0].size! + sources[1].size!]);
});

test('traces that each count from their own start are placed by the wall clock', async () => {
  const sources = [
    file('a', 0, { beginningOfTime: 1.7e15 }),
    file('b', 0, { beginningOfTime: 1.7e15 + 3000 }),
  ];
  expect(slicesOf(await openTraces(sources))).toEqual(['thread 1: a 0-4', 'thread 1: b 3-7']);
});

test('traces on different clocks start together, and a warning says so', async () => {
  const model = await openTraces([file('a', 5000), file('b', 1.7e15)]);
  expect(slicesOf(model)).toEqual(['thread 1: a 0-4', 'thread 1: b 0-4']);
  expect(model.info.warnings).toEqual([expect.stringMatching(/^b\.json .* starting together/)]);
});

test('every reference of a recording still points to its own row', async () => {
  const recording = trace(
    [0, 'Thread', { thread: 'holder' }],
    [0, 'Thread', { thread: 'waiter' }],
    [0, 'Resource', { id: 'lock', kind: ResourceKind.Lock }],
    [1, 'Acquire', { actor: 'holder', resource: 'lock' }],
    [2, 'Wait', { actor: 'waiter', resource: 'lock', stack: 'main a.py:1 > beat a.py:9' }],
    [6, 'Release', { actor: 'holder', resource: 'lock' }],
    [6, 'Acquire', { actor: 'waiter', resource: 'lock' }],
  );
  const others = await Promise.all(
    ['viztracer-tasks', 'counters', 'flows'].map((name) => imported(fixture(name))),
  );
  const merged = sound(
    mergeModels([...others, recording].map((model, at) => ({ name: `${at}`, model }))),
  );
  expect(statesOf(merged, 'waiter')).toEqual(statesOf(recording, 'waiter'));
  expect(siteOf(merged, merged.waits.stack[0])).toBe('a.py:9');
  expect(analyse(merged).locks).toMatchObject([
    { name: 'lock', waits: [{ waiter: 'waiter', holder: 'holder', waitMs: 4 }] },
  ]);
  expect([countersOf(merged), flowsOf(merged)]).toEqual([
    countersOf(others[1]),
    flowsOf(others[2]),
  ]);
  expect(merged.info.warnings).toContainEqual(expect.stringMatching(/^2: Drew no arrow/));
});
