import { describe, expect, test } from 'vitest';
import { analyse } from '../../core/analysis/analyse';
import { findRepeats, pickSeries } from '../../core/analysis/periodic/marked-beats';
import { toReport } from '../../core/analysis/report';
import { siteOf } from '../../core/model/names';
import { Accuracy } from '../../core/model/schema';
import { actorNamed, holdsOf, statesOf } from '../support/trace';
import { fixture, imported, marksOf, pictureOf, slicesOf } from './imported';

const on = (actor: string, ...lines: string[]) => lines.map((line) => `${actor}: ${line}`);
const one = (...lines: string[]) => on('thread 1', ...lines);
const said = (...parts: string[]) => parts.map((part) => expect.stringContaining(part));
const TWO_SLICES = one('a 0-5', 'b 6-8');

/** What is not given is expected to be empty, and the trace to be complete. */
const PICTURES: Record<string, Partial<ReturnType<typeof pictureOf>>> = {
  'no-closing-bracket': { slices: TWO_SLICES, complete: false, warnings: said('ends early') },
  'cut-mid-event': { slices: TWO_SLICES, complete: false, warnings: said('ends early') },
  'damaged-event': {
    slices: TWO_SLICES,
    complete: false,
    warnings: said('damaged in 1 place, first at byte 98'),
  },
  'starts-with-newline': { slices: TWO_SLICES },
  'one-event-per-line': { slices: TWO_SLICES },
  'display-time-unit': { slices: TWO_SLICES },
  'raw-control-byte': {
    slices: one('a\x01b 0-5'),
    arguments: [{ k: 'x\x01y' }],
    warnings: said('raw control'),
  },
  'not-a-number': {
    slices: one('a 0-5'),
    arguments: [{ loss: 'NaN', text: 'NaN' }],
    warnings: said('NaN'),
  },
  unsorted: { slices: one('outer 0-9', '.inner 2-4', '.late 5-6') },
  'end-without-name': { slices: one('outer 0-3', '.inner 1-2'), arguments: [{}, { a: 1, b: 2 }] },
  'end-without-begin': { slices: one('a 1-9'), warnings: said('Skipped 2 end events') },
  'end-of-another-name': {
    slices: one('outer 0-3', '.load x 1-2'),
    warnings: said('Let 1 end event close'),
  },
  'never-ended': {
    slices: one('outer 0-3', '.lost 1-3?', 'last 4-9?'),
    marks: one('stop 9'),
    warnings: said('no end for 2 slices'),
  },
  'no-duration': {
    slices: one('outer 0-6', '.cpu 1-3', '.unfinished 4-6?', 'after 7-8'),
    warnings: said('no duration for 1', '"tdur") of 1'),
  },
  'negative-duration': {
    slices: one(
      'quick 0-0',
      ...Array.from({ length: 10 }, (_, at) => `work ${100 * at + 1}-${100 * at + 2}`),
    ),
    warnings: said('1 complete (X) event whose duration is negative'),
  },
  'unsorted-tie-nameless-ends': { slices: one('one 0-1', 'two 1-3') },
  'windows-backslashes': {
    slices: one(
      String.raw`shop\cart\__init__.py(2): load 0-1`,
      String.raw`shop\net\tasks\base.py(9): run 2-4`,
      String.raw`shop\utils\retry.py(5): again 5-8`,
    ),
    warnings: said('backslash'),
  },
  'quote-in-name': {
    slices: one(
      'first 0-1',
      '{"mode": "fast"}(3): go 2-4',
      'second 5-6',
      'odd"one(0): f 7-8',
      'third 9-10',
      'fourth 11-12',
    ),
    warnings: said('Mended 2 names'),
  },
  'inspector-result': {
    samples: on('JavaScript', 'work 1 for 1', 'work 2 for 1', 'work 3 for 1'),
  },
  overlap: {
    slices: one('a 0-10', '.b 5-15', 'c 11-20', '.in c 16-17'),
    warnings: said('Put 2 slices on another row'),
  },
  'epoch-times': { slices: one('a 0-0.000002', 'b 0.000002-1.000002') },
  strays: {
    slices: on('main', 'a 0-1', 'a 2-3', 'a 4-5', 'a 6-7', 'a 8-9', 'a 10-11'),
    marks: on('main', 'done 3', 'done 7', 'done 11'),
    warnings: said('Left out 3 events'),
  },
  'names-in-any-script': {
    slices: on('главный', '処理 🧵 0-2', 'say "\\n" 3-4'),
    arguments: [{ من: 'é' }, {}],
  },
  instants: {
    slices: one('a 0-5'),
    marks: one('thread 1', 'process 2', 'global 3'),
    warnings: said('memory dumps (1)'),
  },
  counters: {
    counters: ['heap used: 5@0 7@2', 'heap free: 3@2', 'queue[4]: -1.5@1'],
    warnings: said('1 counter value without a number'),
  },
  async: {
    slices: [
      'fetch: fetch 0-4',
      'fetch: .dns 1-2',
      'one: one 0-2',
      'two: two 1-3',
      'legacy: legacy 5-7',
      'legacy: legacy 6-9',
    ],
    marks: ['fetch: headers 3', 'legacy: half 6'],
  },
  'async-written-on-completion': {
    slices: on('Source', 'Source 0-3', '.Source 0-1'),
    arguments: [{ file: 'outer.h' }, { file: 'inner.h' }],
  },
  flows: {
    slices: [
      ...one('send 0-2', 'post 8-9'),
      ...on('thread 2', 'relay 3-4', 'run 9-10'),
      'thread 3: receive 7-8',
    ],
    flows: [
      'job: thread 1 1 > thread 2 3',
      'job: thread 2 3 > thread 3 7',
      'post: thread 1 8 > thread 2 9',
    ],
    warnings: said('1 flow end without a start'),
  },
  'flows-sharing-an-id': {
    flows: [
      'read: thread 1 0 > thread 2 3',
      'write: thread 1 1 > thread 3 2',
      'sent: thread 1 4 > thread 2 5',
    ],
  },
  samples: {
    samples: [
      'thread 2: main>leaf 3 for 0',
      ...one('main 0 for 0', 'main>work 2 for 2', 'main>work 4 for 2'),
    ],
  },
  'embedded-profile': { samples: one('main 0 for 0', 'main 2 for 2', 'main>work 4 for 2') },
  'negative-deltas.cpuprofile': {
    samples: on('JavaScript', 'main 2 for 2', 'main>(anonymous) 6 for 2', 'main 4 for 2'),
    warnings: said('Sorted 1 sample'),
  },
  'old-form.cpuprofile': { samples: on('JavaScript', 'main 0 for 0', 'main 2 for 2') },
  'two-profiles.speedscope.json': {
    slices: on('calls', 'main 0-4', '.work 1-2'),
    samples: on('worker', 'main 1 for 1', 'main>work 3 for 2'),
    warnings: said('laid end to end'),
  },
};

test.each(Object.entries(PICTURES))('%s', async (name, expected) => {
  const empty = { slices: [], marks: [], flows: [], counters: [], samples: [], warnings: [] };
  expect(pictureOf(await imported(fixture(name)))).toMatchObject({
    ...empty,
    complete: true,
    ...expected,
  });
});

async function reportOf(name: string) {
  const model = await imported(fixture(name));
  return toReport(model, analyse(model));
}

test('ids are compared as text, to the last digit', async () => {
  const { threads } = await reportOf('odd-ids');
  expect(threads.map(({ pid, tid, slices }) => `${pid}:${tid} ${slices}`).sort()).toEqual([
    '1:-1 2',
    '1:9007199254740992 1',
    '1:9007199254740993 1',
    ': 1',
    'GPU:stream 7 1',
  ]);
});

test('a thread is not given the async slices that began on it', async () => {
  expect((await reportOf('async')).threads.map(({ slices }) => slices)).toEqual([0, 0]);
});

test('times since the epoch give the wall clock', async () => {
  expect((await imported(fixture('epoch-times'))).info.wallStartMs).toBeCloseTo(1.7e12);
});

test.each([
  ['a request two hours after the others', [1, 2, 3, 4, 5, 72e8].map((at) => [at, 1])],
  ['an hourly job', Array.from({ length: 8 }, (_, hour) => [hour * 3.6e9 + 5, 1])],
  [
    'two bursts a day apart',
    [1, 2, 3, 4].flatMap((at) => [
      [at, 1],
      [864e8 + at, 1],
    ]),
  ],
  [
    'a slice that lasts from one part to the other',
    [[1, 864e8], ...[1, 2, 3, 4, 5].map((at) => [864e8 + at, 1])],
  ],
])('%s has no strays', async (_, stretches) => {
  const model = await imported(
    JSON.stringify(stretches.map(([ts, dur]) => ({ ph: 'X', name: 'a', ts, dur }))),
  );
  expect(model.slices.length).toBe(stretches.length);
});

test('an event at time 0 is a stray even on a machine that has just started', async () => {
  const times = [0, 3e8, 3e8 + 1000, 3e8 + 2000, 3e8 + 3000];
  const { info } = await imported(JSON.stringify(times.map((ts) => ({ ph: 'i', name: 'a', ts }))));
  expect(info).toMatchObject({ durationMs: 3, warnings: said('Left out 1 event') });
});

test('a profile gives files as paths, and lines from 1', async () => {
  for (const [name, site] of [
    ['negative-deltas.cpuprofile', '/my app/a.js:3'],
    ['old-form.cpuprofile', 'a.js:3'],
  ]) {
    const model = await imported(fixture(name));
    expect(siteOf(model, model.samples.stack[0])).toBe(site);
  }
});

describe('conventions of writers', () => {
  test("VizTracer's made-up threads become tasks, named or not, and a real thread stays one", async () => {
    const model = await imported(fixture('viztracer-tasks'));
    expect(holdsOf(model, 'event loop')).toEqual(['fetch 1-3', 'poller 5-6', 'fetch 7-8']);
    expect(statesOf(model, 'fetch')).toEqual(['running 1-3', 'unknown 3-7', 'running 7-8']);
    expect(await reportOf('viztracer-tasks')).toMatchObject({
      threads: [
        { name: 'MainThread', slices: 8 },
        { name: 'worker', slices: 1 },
      ],
      tasks: [
        { name: 'fetch', site: '/app/a.py:3', steps: 2, runningMs: 3 },
        { name: 'poller', site: '/app/a.py:8', steps: 1, runningMs: 1 },
      ],
    });
  });

  test('VizTracer tells of its overflow and the time of day, and has two spellings of its category', async () => {
    const model = await imported(fixture('viztracer-overflow'));
    expect(model.info).toMatchObject({ wallStartMs: 1.7e12 + 5, warnings: said('overflowed') });
    expect(Array.from(model.slices.stack, (stack) => siteOf(model, stack))).toEqual([
      '/app/a.py:3',
      '/app/a.py:9',
    ]);
  });

  test("Node's async resources become tasks, and an interval can be picked for ticks", async () => {
    const model = await imported(fixture('node-async-hooks'));
    expect(holdsOf(model, 'event loop')).toEqual([
      'Timeout 2-4',
      'TickObject 4-5',
      'Timeout 5-6',
      'Timeout 12-13',
      'Timeout 22-23',
    ]);
    expect(model.actors.parent[actorNamed(model, 'TickObject')]).toBe(actorNamed(model, 'Timeout'));
    expect(marksOf(model)).toEqual(on('Timeout', 'Timeout 2 2', 'Timeout 2 12', 'Timeout 2 22'));
    expect(pickSeries(model, findRepeats(model)[0])).toMatchObject({ periodMs: 10, driftMs: 0 });
  });

  test("py-spy's equal frames are both kept, as sampled, with their line", async () => {
    const model = await imported(fixture('py-spy'));
    expect(slicesOf(model)).toEqual(one('<module> 0-5', '.<module> 0-5'));
    expect([...model.slices.accuracy]).toEqual([Accuracy.Sampled, Accuracy.Sampled]);
    expect(siteOf(model, model.slices.stack[1])).toBe('a.py:4');
  });
});
