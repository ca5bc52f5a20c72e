import { expect, test } from 'vitest';
import { analyse } from '../../core/analysis/analyse';
import { compare } from '../../core/analysis/compare/compare';
import { digest } from '../../core/analysis/compare/digest';
import { match } from '../../core/analysis/compare/matching';
import type { Line } from '../support/trace';
import { hold, type Lines, locks, LOOP, sleep, step, tasks, threads, traceOf, wait } from './lines';

function digestOf(...lines: Lines) {
  const model = traceOf(...lines);
  return digest(model, analyse(model));
}

/** A thread that sleeps for a second, and is then late by each of `extras` in turn. */
function beating(extras: readonly number[], why: 'work' | 'timer' | 'lock' = 'work') {
  let now = 0;
  const rounds = [...extras, 0].map((extra): Line[] => {
    const [start, due] = [now, now + 1000];
    now = due + extra;
    const passes = Array.from({ length: why === 'lock' ? extra / 10 : 0 }, (_, at) =>
      hold('counter', 'values', due + at * 10, due + at * 10 + 9.99),
    );
    return [
      ...sleep('heartbeat', start, 1000, 'heartbeat lock.py:35', why === 'timer' ? extra : 0),
      ...(passes.length > 0 ? [...wait('heartbeat', 'values', due, now), ...passes.flat()] : []),
    ];
  });
  return digestOf(threads('heartbeat', 'counter'), locks('values'), ...rounds);
}

test('tells the story of a heartbeat that moves from a lock to a loop', () => {
  const steps = [0, 1005, 2010, 3015, 4020].map((at) =>
    step('heartbeat', at, at + 5, ['Sleep', { delay: 1000, stack: 'heartbeat tasks.py:26' }]),
  );
  const comparison = compare(
    beating([400, 20, 900, 80], 'lock'),
    digestOf(LOOP, tasks('heartbeat'), ...steps),
  );
  expect(comparison.summary).toEqual(
    expect.arrayContaining([
      expect.stringMatching(
        /^heartbeat: drift per tick fell from 350 ms to 5.00 ms.* was values held by counter\./,
      ),
      'Gone: lock starvation (counter, heartbeat and values).',
      'heartbeat went from a thread to a task.',
    ]),
  );
  expect(comparison.periodic).toMatchObject([
    { before: { site: 'lock.py:35' }, after: { site: 'tasks.py:26' } },
  ]);
  expect(comparison.periodic[0].before!.driftCurve.map(([, drift]) => drift)).toEqual([
    0, 400, 420, 1320, 1400,
  ]);
});

test('a steady change is one though it is small', () => {
  const { periodic } = compare(
    beating([30, 31, 29, 30, 32, 28]),
    beating([40, 41, 39, 42, 38, 40]),
  );
  expect(periodic[0].roundMs).toEqual({ before: 30, after: 40, change: 'higher' });
});

test.each([
  ['scatter', beating([10, 25, 12, 30, 8]), beating([28, 14, 33, 11, 24])],
  ['a fraction of a millisecond', beating([0.1, 0.1, 0.1, 0.1]), beating([0.9, 0.9, 0.9, 0.9])],
  ['a busy machine', beating([1, 2, 1, 1], 'timer'), beating([40, 150, 35, 60], 'timer')],
  ['a longer recording', beating([5, 5, 5]), beating(Array(12).fill(5))],
  [
    'the luck of one that starves',
    beating([120, 0, 40, 0], 'lock'),
    beating([900, 40, 1500, 300], 'lock'),
  ],
])('%s is not a change', (_, before, after) => {
  expect(compare(before, after).summary).toEqual([]);
  expect(compare(after, before).summary).toEqual([]);
});

test('what one side did not observe is unknown, not zero', () => {
  const cpu: Line[] = [
    [0, 'Cpu', { thread: 'a', used: 0 }],
    [900, 'Cpu', { thread: 'a', used: 800 }],
  ];
  const { totals } = compare(digestOf(threads('a'), cpu), digestOf(threads('a'), [900, 'Alive']));
  expect(totals.cpuMs).toEqual({ before: 800, after: null, change: 'unknown' });
});

test('things are matched by name, or else by function and file, and the nearest line decides', () => {
  const pairs = match(
    [
      { name: 'Thread-7 (fetch)' },
      { name: 'poll', site: '/old/a.py:10' },
      { name: 'poll', site: '/old/a.py:90' },
      { name: 'lock at a.py:4', site: 'a.py:4', function: '__init__' },
      { name: 'removed', site: 'a.py:50' },
    ],
    [
      { name: 'poll', site: '/new/a.py:97' },
      { name: 'Poller.poll', site: '/new/a.py:12' },
      { name: 'fetch', site: 'b.py:3' },
      { name: 'lock at a.py:6', site: 'a.py:6', function: '__init__' },
      { name: 'added', site: 'a.py:50' },
    ],
  );
  expect(pairs.map(({ before, after }) => [before?.site ?? before?.name, after?.site])).toEqual([
    ['Thread-7 (fetch)', 'b.py:3'],
    ['/old/a.py:10', '/new/a.py:12'],
    ['/old/a.py:90', '/new/a.py:97'],
    ['a.py:4', 'a.py:6'],
    ['a.py:50', undefined],
    [undefined, 'a.py:50'],
  ]);
});
