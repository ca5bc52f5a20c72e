/** Whatever the bytes, a parser gives a sound model or a message. WEFT_FUZZ_RUNS makes it longer. */
import { readdirSync } from 'node:fs';
import { deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { analyse } from '../../core/analysis/analyse';
import { MODEL_FORMATS } from '../../core/export/model-formats';
import { UserError } from '../../core/user-error';
import { eventsOf, fileOf } from '../support/trace';
import { fixture, FIXTURES, imported } from './imported';
import { CHROMIUM_LIKE, packets } from './perfetto-bytes';

const RUNS = { numRuns: Number(process.env.WEFT_FUZZ_RUNS ?? 250) };
const ODD_VALUES = [
  'null',
  '-1',
  '0',
  '1',
  '2',
  '1e308',
  '-1e30',
  '1e18',
  '0.5',
  '""',
  '"x"',
  '[]',
  '{}',
  '[[0]]',
  'true',
  'NaN',
  '"__proto__"',
  '4294967296',
];

async function survives(bytes: Uint8Array): Promise<void> {
  const model = await imported(bytes).catch((error: unknown) => {
    if (!(error instanceof UserError)) throw error;
  });
  if (!model) return;
  const rows = Object.values(model).reduce((sum, table) => sum + (table.length ?? 0), 0);
  expect(rows, 'rows are in proportion to the file').toBeLessThan(20 + 5 * bytes.length);
  const { series } = analyse(model);
  const [chrome] = Object.values(MODEL_FORMATS).map(({ write }) =>
    Buffer.concat([...write(model, series)]),
  );
  JSON.parse(chrome.toString());
}

function mutated(seeds: readonly Uint8Array[]): fc.Arbitrary<Uint8Array> {
  const edit = fc.tuple(
    fc.nat(),
    fc.nat(3),
    fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('"\\,:[]{}-.e09\n'))),
  );
  return fc
    .tuple(fc.constantFrom(...seeds), fc.array(edit, { minLength: 1, maxLength: 4 }))
    .map(([seed, edits]) => {
      const bytes = [...seed];
      for (const [place, kind, byte] of edits) {
        const at = place % (bytes.length + 1);
        if (kind === 0) bytes[at] = byte;
        else if (kind === 1) bytes.splice(at, 0, byte);
        else if (kind === 2) bytes.splice(at, byte);
        else bytes.splice(at, 0, ...bytes.slice(byte, 2 * byte));
      }
      return Uint8Array.from(bytes);
    });
}

const all = readdirSync(FIXTURES);
const named = (pattern: RegExp) => all.filter((name) => pattern.test(name)).map(fixture);
const JSON_SEEDS = {
  Chrome: named(/^[^.]+\.json$/),
  cpuprofile: named(/cpuprofile$/),
  speedscope: named(/speedscope/),
};
const perfetto = packets(...CHROMIUM_LIKE);
const weft = fileOf(
  eventsOf([
    [0, 'Thread', { thread: 'main' }],
    [5, 'Sleep', { actor: 'main', delay: 10 }],
  ]),
);

test.each(
  Object.entries({
    ...JSON_SEEDS,
    Perfetto: [perfetto, packets({ compressed: deflateSync(perfetto) })],
    Weft: [weft],
    'gzip and UTF-16': [
      gzipSync(fixture('async')),
      gzipSync(perfetto),
      Buffer.from(`\ufeff${fixture('flows')}`, 'utf16le'),
    ],
  }),
)('damaged bytes: %s', (_, seeds) => fc.assert(fc.asyncProperty(mutated(seeds), survives), RUNS));

test.each(Object.entries(JSON_SEEDS))('sound JSON with odd values: %s', (_, seeds) => {
  const swaps = fc.array(fc.tuple(fc.nat(), fc.constantFrom(...ODD_VALUES)), {
    minLength: 1,
    maxLength: 6,
  });
  return fc.assert(
    fc.asyncProperty(fc.constantFrom(...seeds), swaps, (seed, chosen) => {
      // The odd parts are the strings and numbers that are not keys.
      const parts = seed.toString().split(/((?<=[:,[]\s*)(?:"[^"]*"|-?[\d.]+)(?=\s*[,\]}]))/);
      for (const [place, value] of chosen) parts[(place % (parts.length - 1)) | 1] = value;
      return survives(Buffer.from(parts.join('')));
    }),
    RUNS,
  );
});

test('any events in any order', () => {
  const small = fc.nat(2);
  const event = fc.record({
    ph: fc.constantFrom(...'XXBEiCbenSTFstfPM'),
    name: fc.constantFrom(
      'a',
      'b',
      'Timeout',
      'Timeout_CALLBACK',
      'Context.run',
      'thread_name',
      'f (a.py:1)',
    ),
    cat: fc.constantFrom('', 'fee', 'node.async_hooks', 'py-spy'),
    ts: fc.oneof({ weight: 9, arbitrary: fc.nat(12) }, fc.constantFrom(-5, 1e11, 1.7e15)),
    dur: fc.integer({ min: -1, max: 8 }),
    pid: fc.nat(1),
    tid: fc.constantFrom(1, 16, 32),
    id: small,
    args: fc.constantFrom({}, { name: 'Task-1' }, { value: 1 }, { data: { executionAsyncId: 1 } }),
  });
  const events = fc.array(event, { maxLength: 60, size: 'max' });
  return fc.assert(
    fc.asyncProperty(events, (list) => survives(Buffer.from(JSON.stringify(list)))),
    RUNS,
  );
});

test('any packets in any order', () => {
  const uuid = fc.nat(3);
  const some = <Fields>(fields: { [Name in keyof Fields]: fc.Arbitrary<Fields[Name]> }) =>
    fc.record(fields, { requiredKeys: [] });
  const thread = some({ pid: uuid, tid: uuid });
  const legacy = some({
    phase: fc.constantFrom(...Buffer.from('XBEibeCMsfP')),
    durationUs: uuid,
    id: uuid,
  });
  const packet = some({
    time: fc.nat(9),
    flags: uuid,
    clock: fc.constantFrom(0, 3, 64),
    thread,
    track: some({
      uuid,
      parent: uuid,
      thread,
      process: some({ pid: uuid }),
      counter: some({ type: uuid }),
    }),
    event: some({
      type: fc.nat(5),
      track: uuid,
      nameIid: uuid,
      legacy,
      flows: fc.array(uuid),
      extraValues: fc.array(uuid),
      extraTracks: fc.array(uuid),
    }),
  });
  const list = fc.array(packet, { maxLength: 30, size: 'max' });
  return fc.assert(
    fc.asyncProperty(list, (each) => survives(packets({ time: 1 }, ...each))),
    RUNS,
  );
});
