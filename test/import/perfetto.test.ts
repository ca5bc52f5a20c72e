import { deflateSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import {
  argumentsOf,
  countersOf,
  flowsOf,
  imported,
  marksOf,
  pictureOf,
  slicesOf,
} from './imported';
import { BEGIN, CHROMIUM_LIKE, COUNTER, END, INSTANT, packets } from './perfetto-bytes';

const THREAD = { track: { uuid: 1, thread: { pid: 1, tid: 1, name: 'main' } } };
const at = (ms: number, event: object, more = {}) => ({
  time: ms * 1e6,
  event: { track: 1, ...event },
  ...more,
});
const compressed = (...list: object[]) => ({ compressed: deflateSync(packets(...list)) });

test.each([
  ['plain', packets(...CHROMIUM_LIKE)],
  ['gzipped', gzipSync(packets(...CHROMIUM_LIKE))],
  [
    'in compressed packets',
    packets(compressed(...CHROMIUM_LIKE.slice(0, 5)), compressed(...CHROMIUM_LIKE.slice(5))),
  ],
])('interning, defaults, clocks and late descriptors: %s', async (_, bytes) => {
  const model = await imported(bytes, 3);
  expect(pictureOf(model)).toMatchObject({
    slices: ['main: task 0-2', 'worker: task 3-4'],
    marks: ['main: on another clock 1'],
    flows: ['task: main 0 > worker 3'],
    arguments: [{ depth: -3 }, {}],
    counters: [],
    warnings: [],
  });
  expect(model.info.clockStartMs).toBe(9000);
  expect([...model.cpu.used]).toEqual([0.1, 1.6]);
});

test('other tracks become tasks and counters of their process', async () => {
  const model = await imported(
    packets(
      { track: { uuid: 7, process: { pid: 42, name: 'server' } } },
      { track: { uuid: 1, parent: 7, name: 'requests' } },
      { track: { uuid: 2, parent: 7, name: 'queue', counter: {} } },
      at(0, {
        type: BEGIN,
        name: 'GET',
        annotations: [
          { key: 'a', entries: [{ key: 'b', elements: [{ bool: true }, { string: 'c' }] }] },
        ],
      }),
      at(1, { type: COUNTER, track: 2, value: -4 }),
      at(2, { type: COUNTER, track: 2, doubleValue: 0.5 }),
      at(3, { type: END }),
    ),
  );
  expect([slicesOf(model), countersOf(model)]).toEqual([
    ['requests: GET 0-3'],
    ['queue: -4@1 0.5@2'],
  ]);
  expect(argumentsOf(model)).toEqual([{ a: { b: [true, 'c'] } }]);
  expect(model.processes).toMatchObject([{ pid: '42', name: 'server' }]);
});

test('nanoseconds since the epoch stay exact', async () => {
  const model = await imported(
    packets(
      THREAD,
      at(0, { type: BEGIN, name: 'a' }, { time: '1700000000000000001' }),
      at(0, { type: END }, { time: '1700000000000000004' }),
    ),
  );
  expect(slicesOf(model)).toEqual(['main: a 0-0.000003']);
});

test('legacy events, with times as differences', async () => {
  const legacy = (deltaUs: number, phase: string, name: string, more = {}) => ({
    event: { deltaUs, name, legacy: { phase: phase.charCodeAt(0), ...more } },
  });
  const model = await imported(
    packets(
      { thread: { pid: 1, tid: 1, name: 'main', referenceUs: 500 } },
      legacy(0, 'X', 'whole', { durationUs: 1000 }),
      legacy(2000, 'b', 'load', { id: 9 }),
      legacy(1000, 'e', 'load', { id: 9 }),
    ),
  );
  expect(slicesOf(model)).toEqual(['main: whole 0-1', 'load: load 2-3']);
});

test('flows join events of any type or phase, by their ids or a bind id', async () => {
  const phase = 'I'.charCodeAt(0);
  const model = await imported(
    packets(
      THREAD,
      at(0, { name: 'old', legacy: { phase }, flows: [7] }),
      at(1, { name: 'old', legacy: { phase }, endingFlows: [7] }),
      at(2, { name: 'bound', type: INSTANT, legacy: { bindId: 8, flowDirection: 2 } }),
      at(3, { name: 'bound', legacy: { phase, bindId: 8, flowDirection: 1 } }),
    ),
  );
  expect(flowsOf(model)).toEqual(['old: main 0 > main 1', 'bound: main 2 > main 3']);
});

test('times inside events are monotonic, and a shared clock has its own unit', async () => {
  const clocks = [
    { id: 6, time: 9e9 },
    { id: 3, time: 7e9 },
    { id: 200, time: 50, unit: 1e6 },
  ];
  const model = await imported(
    packets(
      { snapshot: { clocks } },
      THREAD,
      at(9000, { type: INSTANT, name: 'boot' }),
      { event: { track: 1, type: INSTANT, name: 'monotonic', absoluteUs: 7_001_000 } },
      at(0, { type: INSTANT, name: 'custom' }, { clock: 200, time: 52 }),
    ),
  );
  expect(marksOf(model)).toEqual(['main: boot 0', 'main: monotonic 1', 'main: custom 2']);
});

test('an event without a track is of the thread that its writer last described', async () => {
  const model = await imported(packets(THREAD, { time: 5, event: { type: INSTANT, name: 'a' } }));
  expect(marksOf(model)).toEqual(['main: a 0']);
});

test('a counter event without a value is not a zero', async () => {
  const counter = { track: { uuid: 1, name: 'queue', counter: { incremental: true } } };
  const counts = [{ value: 2 }, {}, { value: 3 }].map((more, ms) =>
    at(ms, { type: COUNTER, ...more }),
  );
  expect(pictureOf(await imported(packets(counter, ...counts)))).toMatchObject({
    counters: ['queue: 2@0 5@2'],
    warnings: ['Skipped 1 counter value without a number.'],
  });
});

test("Chromium's processes go by their type and labels", async () => {
  const process = { pid: 3, commandLine: ['chromium --type=renderer'], labels: ['News', 'Mail'] };
  const model = await imported(packets({ track: { uuid: 1, process, chrome: { type: 2 } } }));
  expect(model.processes).toMatchObject([{ name: 'Renderer', runtime: 'News, Mail' }]);
});

test('after lost packets, names are not trusted until the writer starts afresh', async () => {
  const named = (text: string) => ({ flags: 1, interned: { names: [{ iid: 1, text }] } });
  const instant = (ms: number, more = {}) =>
    at(ms, { type: INSTANT, nameIid: 1 }, { flags: 2, ...more });
  const model = await imported(
    packets(
      THREAD,
      named('old'),
      instant(0),
      instant(1, { dropped: true }),
      named('new'),
      instant(2),
      { ftrace: [] },
    ),
  );
  expect(pictureOf(model)).toMatchObject({
    marks: ['main: old 0', 'main: new 2'],
    warnings: [/lost packets in 1 place/, /Skipped 1 packet/, /ftrace events \(1\)/].map((each) =>
      expect.stringMatching(each),
    ),
  });
});

const ticks = (from: number, count: number) =>
  packets(
    ...Array.from({ length: count }, (_, tick) => at(from + tick, { type: INSTANT, name: 'tick' })),
  );

test('a file that is cut in a packet keeps the whole ones', async () => {
  const { marks, info } = await imported(
    Buffer.concat([packets(THREAD), ticks(0, 5).subarray(0, -3)]),
  );
  expect([marks.length, info.complete, info.warnings]).toEqual([
    4,
    false,
    [expect.stringContaining('ends in a packet')],
  ]);
});

test('damage between packets costs only itself', async () => {
  const { marks, info } = await imported(
    Buffer.concat([packets(THREAD), ticks(0, 5), Buffer.alloc(100), ticks(5, 5)]),
  );
  expect(marks.length).toBe(10);
  expect(info.warnings).toContain('Skipped 100 B of the file as damaged.');
});

test('a first packet whose length reads as a bracket is not taken for JSON', async () => {
  for (const bracket of '[{') {
    const thread = (name: string) =>
      packets({ track: { uuid: 1, thread: { pid: 1, tid: 1, name } } });
    const first = thread('x'.repeat(bracket.charCodeAt(0) - thread('').length + 2));
    expect(first.toString('latin1', 0, 2)).toBe(`\n${bracket}`);
    expect((await imported(Buffer.concat([first, ticks(0, 2)]))).marks.length).toBe(2);
  }
});

test('JSON after a newline is not taken for protobuf, even with a control byte', async () => {
  const model = await imported(`\n[{"ph":"i","ts":1,"name":"\x08${'x'.repeat(200)}"}]`);
  expect(model.info.format).toBe('chrome');
});
