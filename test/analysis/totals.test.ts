import { expect, test } from 'vitest';
import { ResourceKind, WaitReason } from '../../core/format/vocabulary';
import type { Line } from '../support/trace';
import { hold, locks, LOOP, reportOf, step, threads, wait } from './lines';

test('tasks are grouped by name and site', () => {
  const fetch = (task: string, stack: string): Line => [0, 'Task', { task, name: 'fetch', stack }];
  const { tasks } = reportOf(
    LOOP,
    fetch('a', 'a.py:1'),
    fetch('b', 'a.py:1'),
    fetch('c', 'a.py:2'),
    step('a', 0, 10),
    step('b', 10, 30),
    step('c', 30, 31),
  );
  expect(tasks).toMatchObject([
    { name: 'fetch', site: 'a.py:1', count: 2, steps: 2, runningMs: 30, readyMs: 10, blockedMs: 0 },
    { name: 'fetch', site: 'a.py:2', count: 1, steps: 1, runningMs: 1, readyMs: 30, blockedMs: 0 },
  ]);
});

test("a wait's time is shared among its holders, and counted once", () => {
  const {
    locks: [lock],
  } = reportOf(
    threads('a', 'b', 'c'),
    locks('x'),
    hold('a', 'x', 0, 10),
    hold('b', 'x', 10, 40),
    wait('c', 'x', 2, 40),
  );
  expect(lock).toMatchObject({ contended: 1, waitMs: 38, longestWaitMs: 38 });
  expect(lock.waits).toEqual([
    { waiter: 'c', holder: 'b', count: 1, waitMs: 30 },
    { waiter: 'c', holder: 'a', count: 0, waitMs: 8 },
  ]);
});

test('a worker that waits for work is not contention', () => {
  const report = reportOf(
    threads('worker'),
    [0, 'Resource', { id: 'jobs', kind: ResourceKind.Queue }],
    [0, 'Wait', { actor: 'worker', resource: 'jobs', reason: WaitReason.Work }],
    [500, 'Resume', { actor: 'worker' }],
  );
  expect([report.locks[0].waitMs, report.threads[0].lockWaitMs]).toEqual([0, 0]);
});

test('a hand-off of the GIL is a change of holder', () => {
  const turns = ['a', 'a', 'b'].flatMap((thread, at): Line[] => [
    [at * 10, 'GilTake', { thread }],
    [at * 10 + 8, 'GilDrop', { thread }],
  ]);
  const report = reportOf(threads('a', 'b'), turns, [15, 'GilWait', { thread: 'b' }]);
  expect(report.gil).toEqual({ handoffs: 1, accuracy: 'exact' });
  expect(report.threads).toMatchObject([
    { gilHeldMs: 16, gilWaitMs: 0 },
    { gilHeldMs: 8, gilWaitMs: 5 },
  ]);
});

test('self time leaves out the slices inside, and adds up the lines of a function', () => {
  const slice = (name: string, id: number, from: number, to: number): Line[] => [
    [from, 'SliceBegin', { actor: 'a', name, id }],
    [to, 'SliceEnd', { id }],
  ];
  const sample = (at: number, stack: string): Line => [
    at,
    'Sample',
    { thread: 'a', stack, weight: 4 },
  ];
  const { functions } = reportOf(
    threads('a'),
    slice('outer', 1, 0, 100),
    slice('inner', 2, 10, 40),
    slice('inner', 3, 50, 90),
    sample(4, 'f a.py:1'),
    sample(8, 'f a.py:2'),
  );
  expect(functions).toMatchObject([
    { name: 'inner', source: 'slices', count: 2, selfMs: 70 },
    { name: 'outer', source: 'slices', count: 1, selfMs: 30 },
    { name: 'f', site: 'a.py:1', source: 'samples', count: 2, selfMs: 8 },
  ]);
});
