/** Whole kinds of input that could be misread in silence, or be called damaged while sound. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Session } from 'node:inspector/promises';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findPython, lacks } from '../support/needs';
import { scratch } from '../support/weft';
import { fixture, imported, slicesOf } from './imported';

const python = findPython();
const event = (name: string, ts = 0) => `{"ph":"X","name":"${name}","ts":${ts},"dur":1000}`;
const namesIn = async (json: string, pieceBytes?: number) => {
  const { slices, strings } = await imported(json, pieceBytes);
  return Array.from(slices.name, (name) => strings[name]);
};

test('slices that touch keep their lengths in any order of the file, with nameless ends', async () => {
  const lengths = fc.array(fc.integer({ min: 1, max: 5 }), { minLength: 2, maxLength: 6 });
  await fc.assert(
    fc.asyncProperty(lengths, fc.gen(), async (all, draw) => {
      let time = 0;
      const expected: string[] = [];
      const events = all.flatMap((length, at) => {
        expected.push(`thread 1: s${at} ${time}-${time + length}`);
        const begin = { ph: 'B', name: `s${at}`, tid: 1, ts: time * 1000 };
        return [begin, { ph: 'E', tid: 1, ts: (time += length) * 1000 }];
      });
      const pairs = all.map((_, at) => events.slice(2 * at, 2 * at + 2));
      const shuffled = draw(fc.shuffledSubarray, pairs, { minLength: pairs.length }).flat();
      const model = await imported(JSON.stringify(shuffled));
      expect([slicesOf(model), model.info.warnings]).toEqual([expected, []]);
    }),
  );
});

test('a tie that neither names nor the order decide is said to be a guess', async () => {
  const events = [
    { ph: 'E', ts: 1000 },
    { ph: 'E', ts: 3000 },
    { ph: 'B', name: 'two', ts: 1000 },
    { ph: 'B', name: 'one', ts: 0 },
  ];
  const model = await imported(JSON.stringify(events));
  expect(slicesOf(model)).toEqual(['thread 0: one 0-1', 'thread 0: two 1-3']);
  expect(model.info.warnings).toEqual([expect.stringContaining('Guessed which slice')]);
});

test('bare backslashes count for the whole file, wherever it first shows them', async () => {
  const names = [String.raw`app\net\base.py`, String.raw`C:\app\x.py`, 'C:\\data\\'];
  expect(await namesIn(`[${names.map((name, at) => event(name, at * 1000)).join()}]`)).toEqual(
    names,
  );
  expect(await namesIn(`[${event(String.raw`a\nb\\c`)}]`)).toEqual(['a\nb\\c']);
});

test.each(['a"b', 'a", "b', 'f("x")', '{"a": {"b": "c"}}', '""'])(
  'the name %s is read with its bare quotes, in pieces of any size',
  async (name) => {
    const json = `[${event(name)},\n${event('next', 1000)}]`;
    for (const bytes of [1, 7, Infinity])
      expect(await namesIn(json, bytes)).toEqual([name, 'next']);
  },
);

test('an event that is cut in its name does not swallow the next', async () => {
  const model = await imported(
    `[${event('a')},{"ph":"X","name":"cu${event('b', 1000)},${event('c', 2000)}]`,
  );
  expect(slicesOf(model).join()).not.toContain('cu');
  expect(model.info.damage).toBe('lossy');
});

test.each([
  ['last-tick-without-time', 'lossy'],
  ['damaged-event', 'lossy'],
  ['quote-in-name', 'mended'],
  ['cut-mid-event', undefined],
  ['end-without-begin', undefined],
])('the damage of %s is %s', async (name, damage) => {
  expect((await imported(fixture(name))).info.damage).toBe(damage);
});

test("the inspector's own answers: a CPU profile opens, and those of memory are named", async () => {
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.start');
  await session.post('HeapProfiler.startSampling');
  const [cpu, heap] = [
    await session.post('Profiler.stop'),
    await session.post('HeapProfiler.stopSampling'),
  ];
  session.disconnect();
  for (const saved of [cpu, { id: 3, result: cpu }]) {
    expect((await imported(JSON.stringify(saved))).samples.length).toBe(
      cpu.profile.samples?.length,
    );
  }
  for (const saved of [heap, heap.profile]) {
    await expect(imported(JSON.stringify(saved))).rejects.toThrow('it is a heap profile');
  }
});

test.skipIf(lacks('Python', python))("cProfile's output is named", async () => {
  const file = join(scratch(), 'p.prof');
  execFileSync(python!, ['-m', 'cProfile', '-o', file, '-m', 'this']);
  await expect(imported(readFileSync(file))).rejects.toThrow(/cProfile.*no timeline.*weft record/);
});

const valueType = [0x0a, 4, 0x08, 1, 0x10, 2];

test.each<[string, string | Uint8Array]>([
  ['pprof', gzipSync(Buffer.from([...valueType, 0x32, 0, 0x32, 1, 0x61]))],
  ['pprof', gzipSync(Buffer.from([0x48, 0x80, 0x81, 0x01, ...valueType]))],
  ['heap snapshot', '{"snapshot":{"meta":{}},"nodes":[9,1],"samples":[]}'],
  ['Firefox Profiler', '{"meta":{"interval":1,"stackwalk":1},"threads":[]}'],
  ['HAR', '{"log":{"version":"1.2","creator":{},"entries":[]}}'],
  ['Jaeger', '{"data":[{"traceID":"1","spans":[]}]}'],
  ['Zipkin', '[{"traceId":"1","id":"2","name":"get"}]'],
  ['diagnostic report', JSON.stringify(process.report.getReport())],
  ["Weft's report", '{"schema": 1, "durationMs": 3}'],
  ['node --prof', 'v8-version,11,3,244,8,-node.38,0\n'],
  ['folded stacks', 'main;work 12\nmain;idle 3\n'],
  ['Memray', 'memray\0\x0b\0\0\0'],
  ['looks like a program', 'import time\ntime.sleep(1)\n'],
])('%s is named (%#)', async (name, content) => {
  await expect(imported(content)).rejects.toThrow(name);
});
