/** A file gives the same result however it was saved, and in whatever pieces it arrives. */
import { readdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { HEAD_BYTES } from '../../core/import/bytes/unwrap';
import { openTrace } from '../../core/import/open-trace';
import { argumentsOf, fixture, FIXTURES, imported, pictureOf, slicesOf } from './imported';

const utf16 = (text: string) => Buffer.from(text, 'utf16le');
const SAVINGS: Record<string, (text: string) => Uint8Array | string> = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16 from PowerShell': (text) => utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  'big-endian UTF-16': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16 without a mark': utf16,
  gzip: (text) => gzipSync(text),
  'gzip twice': (text) => gzipSync(gzipSync(text)),
  'gzip in two members': (text) => {
    const bytes = Buffer.from(text);
    return Buffer.concat([gzipSync(bytes.subarray(0, 40)), gzipSync(bytes.subarray(40))]);
  },
  'gzip and padding': (text) => Buffer.concat([gzipSync(text), Buffer.alloc(512)]),
  'gzipped UTF-16': (text) => gzipSync(utf16(`\ufeff${text}`)),
};
// Its warning gives a position, which these savings move.
const NAMES = readdirSync(FIXTURES).filter((name) => name !== 'damaged-event.json');

describe.each(NAMES)('%s', (name) => {
  const text = fixture(name).toString();

  test('saved in other ways', async () => {
    const expected = pictureOf(await imported(text));
    for (const [saving, save] of Object.entries(SAVINGS)) {
      expect(pictureOf(await imported(save(text))), saving).toEqual(expected);
    }
  });

  test('with the window ending anywhere in it', async () => {
    const expected = pictureOf(await imported(text));
    // The head is read whole, so white space pushes the content out of it.
    const padded = text.replace(/\[/, `[${' '.repeat(HEAD_BYTES)}`);
    const bytes = Buffer.from(padded);
    for (const pieceBytes of [1, 7]) {
      const chunks = async function* () {
        yield bytes.subarray(0, HEAD_BYTES);
        for (let at = HEAD_BYTES; at < bytes.length; at += pieceBytes)
          yield bytes.subarray(at, at + pieceBytes);
      };
      expect(pictureOf(await openTrace({ name, chunks }))).toEqual(expected);
    }
  });
});

test('any name and arguments survive any layout of the JSON', () =>
  fc.assert(
    fc.asyncProperty(
      fc.string({ unit: 'binary', minLength: 1 }),
      fc.dictionary(fc.string(), fc.jsonValue({ stringUnit: 'binary' })),
      fc.constantFrom('', ' ', '\t'),
      fc.boolean(),
      async (name, args, indent, escapes) => {
        let text = JSON.stringify(
          { traceEvents: [{ args, name, dur: 2000, ph: 'X', ts: 5 }] },
          null,
          indent,
        );
        const escape = (letter: string) =>
          `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`;
        if (escapes) text = text.replace(/[\x7f-\uffff]/g, escape).replace('"ph":', '"\\u0070h" :');
        const model = await imported(text);
        expect(slicesOf(model)).toEqual([`thread 0: ${name} 0-2`]);
        expect(argumentsOf(model)).toEqual([JSON.parse(JSON.stringify(args))]);
        expect(model.info.warnings).toEqual([]);
      },
    ),
  ));

test('nested slices come out the same in any order, as pairs or whole', () => {
  const sizes = fc.array(fc.tuple(fc.boolean(), fc.boolean()), {
    minLength: 1,
    maxLength: 60,
    size: 'max',
  });
  return fc.assert(
    fc.asyncProperty(sizes, fc.infiniteStream(fc.nat()), async (steps, ranks) => {
      const events: object[] = [];
      const expected: string[] = [];
      const open: [name: string, start: number, isWhole: boolean][] = [];
      let time = 0;
      const close = () => {
        const [name, start, isWhole] = open.pop()!;
        expected.push(`thread 0: ${'.'.repeat(open.length)}${name} ${start}-${time}`);
        if (isWhole) events.push({ ph: 'X', name, ts: start * 1000, dur: (time - start) * 1000 });
        else events.push({ ph: 'B', name, ts: start * 1000 }, { ph: 'E', ts: time * 1000 });
        time++;
      };
      for (const [opens, isWhole] of steps) {
        if (opens || open.length === 0) open.push([`s${time % 3}`, time++, isWhole]);
        else close();
      }
      while (open.length > 0) close();
      const shuffled = events
        .map((event) => [ranks.next().value, event])
        .sort((a, b) => a[0] - b[0]);
      const model = await imported(JSON.stringify(shuffled.map(([, event]) => event)));
      expect(slicesOf(model).sort()).toEqual(expected.sort());
    }),
  );
});

test('text in a legacy code page is opened, and said to be', async () => {
  const model = await imported(
    Buffer.from('[{"ph":"X","name":"café","ts":0,"dur":1000}]', 'latin1'),
  );
  expect(slicesOf(model)).toEqual(['thread 0: caf\ufffd 0-1']);
  expect(model.info.warnings).toEqual([expect.stringContaining('not UTF-8')]);
});

test('traces that were joined with cat are read as one', async () => {
  const model = await imported(Buffer.concat([fixture('unsorted'), fixture('odd-ids')]));
  expect([model.slices.length, model.info.warnings]).toEqual([9, []]);
});

test('long names that begin alike stay apart', async () => {
  const common = 'autograd::engine::evaluate_function: ';
  const endings = ['', 'a', 'ab', 'b', '"', '\\', '\\"', 'é', ...'cdefgh'];
  const names = Array.from(
    { length: 200 },
    (_, at) => common + endings[((at * at + at) % 17) % endings.length],
  );
  const { marks, strings } = await imported(
    JSON.stringify(names.map((name, ts) => ({ name, ph: 'i', ts }))),
  );
  expect(Array.from(marks.name, (name) => strings[name])).toEqual(names);
});
