/** The limits that only a huge file would reach, made small. refusals.test.ts has the others. */
import { deflateSync, gzipSync } from 'node:zlib';
import { expect, test, vi } from 'vitest';
import { UserError } from '../../core/user-error';
import { argumentsOf, imported } from './imported';
import { INSTANT, packets } from './perfetto-bytes';

vi.mock('../../core/import/limits', async (original) => ({
  ...(await original<object>()),
  MAX_EVENTS: 100,
  MAX_DISTINCT: 30,
  MAX_THREADS: 5,
  MAX_NAME_BYTES: 20_000,
  MAX_ARGUMENT_BYTES: 3000,
  MAX_UNPACKED_BYTES: 100_000,
}));

const times = <Item>(count: number, make: (at: number) => Item) =>
  Array.from({ length: count }, (_, at) => make(at));
const chrome = (more: (at: number) => object) => (count: number) =>
  JSON.stringify(times(count, (ts) => ({ ph: 'i', ts, pid: 1, tid: 1, ...more(ts) })));
const perfetto = (more: (at: number) => object) => (count: number) =>
  packets(...times(count, (at) => ({ time: at + 1, event: { type: INSTANT }, ...more(at) })));
const cpuProfile = (count: number) =>
  JSON.stringify({
    nodes: [{ id: 1, callFrame: { functionName: 'main' } }],
    samples: times(count, () => 1),
    timeDeltas: times(count, () => 1),
  });
const speedscope = (samples: number[][], frames = [{ name: 'main' }]) =>
  JSON.stringify({
    shared: { frames },
    profiles: [{ type: 'sampled', samples, weights: samples.map(() => 1) }],
  });

test.each<[string, within: number, beyond: number, (count: number) => string | Uint8Array]>([
  ['100 events', 100, 101, chrome(() => ({}))],
  ['100 events', 100, 101, perfetto(() => ({}))],
  ['100 events', 100, 101, (count) => speedscope(times(count, () => [0]))],
  ['100 samples', 100, 101, cpuProfile],
  ['30 different names', 25, 35, chrome((at) => ({ name: `n${at}` }))],
  ['30 different names', 25, 35, perfetto((at) => ({ event: { type: INSTANT, name: `n${at}` } }))],
  ['20,000 bytes of names', 19, 21, chrome((at) => ({ name: String(at).padEnd(1000) }))],
  ['30 async ids', 30, 31, chrome((id) => ({ ph: 'n', id }))],
  ['30 flows', 30, 31, chrome((id) => ({ ph: 's', id }))],
  ['30 tracks', 30, 31, perfetto((at) => ({ event: { type: INSTANT, track: at + 1 } }))],
  ['30 call stacks', 30, 31, (depth) => speedscope([times(depth, () => 0)])],
  [
    '30 functions',
    30,
    35,
    (count) =>
      speedscope(
        [],
        times(count, (line) => ({ name: 'f', line })),
      ),
  ],
  ['5 threads', 5, 6, chrome((tid) => ({ tid }))],
  ['5 process ids', 5, 6, chrome((pid) => ({ pid }))],
  ['5 counters', 5, 6, chrome((at) => ({ ph: 'C', name: `c${at}`, args: { value: 1 } }))],
  ['5 packet sequences', 5, 6, perfetto((sequence) => ({ sequence }))],
  ['100 kB', 100_000, 100_001, (size) => gzipSync('[]'.padEnd(size))],
  [
    '100 kB',
    99_000,
    101_000,
    (size) => packets({ compressed: deflateSync(packets({ ftrace: Buffer.alloc(size) })) }),
  ],
])('refuses more than %s, and reads up to it (%#)', async (limit, within, beyond, file) => {
  expect((await imported(file(within))).info.complete).toBe(true);
  const refusal = imported(file(beyond));
  await expect(refusal).rejects.toThrow(UserError);
  await expect(refusal).rejects.toThrow(`more than ${limit}, which is Weft's limit`);
});

test('arguments beyond their limit are left out, and their events kept', async () => {
  const model = await imported(chrome((at) => ({ args: { text: String(at).padEnd(1000) } }))(5));
  expect(argumentsOf(model, 'marks').map((args) => 'text' in (args as object))).toEqual([
    true,
    true,
    true,
    false,
    false,
  ]);
  expect(model.info.warnings).toEqual([expect.stringContaining('arguments of 2 events')]);
});
