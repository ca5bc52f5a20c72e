import { deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { FILE_MAGIC, FORMAT_VERSION } from '../../core/format/chunks';
import { MAX_NAME_LENGTH, MAX_NESTING, MAX_VALUE_BYTES } from '../../core/import/limits';
import { openTrace } from '../../core/import/open-trace';
import { UserError } from '../../core/user-error';
import { eventsOf, fileOf } from '../support/trace';
import { fixture, imported, sourceOf } from './imported';
import { packets } from './perfetto-bytes';

const nested = (depth: number) => '['.repeat(depth) + ']'.repeat(depth);
const withArguments = (json: string) => `[{"ph":"i","ts":1,"args":${json}}]`;
const manyEvents = (count: number) =>
  JSON.stringify(
    Array.from({ length: count }, (_, ts) => ({
      ph: 'X',
      name: `n${(ts * 7919) % 1009}`,
      ts,
      dur: 1,
    })),
  );

async function refusal(opening: Promise<unknown>): Promise<string> {
  const error = await opening.then(
    () => undefined,
    (thrown: unknown) => thrown,
  );
  expect(error).toBeInstanceOf(UserError);
  return (error as UserError).message;
}

test.each<[string, string | Uint8Array]>([
  ['the file is empty', ''],
  ['the file is empty', gzipSync('')],
  ['the file is empty', '\ufeff'],
  ['apart from white space', '\n \n'],
  ['nothing but zero bytes', Buffer.alloc(4096)],
  ['it is text, but not a trace', '\nDear reader,\n'],
  ['it is JSON, but not a trace', '{"name": "app", "nodes": [{"id": 1}], "samples": [1]}'],
  ['it is JSON, but not a trace', '[1, {"a": 2}]'],
  ['not valid JSON at byte 1', "{'traceEvents': []}"],
  ['not valid JSON at byte 1', '[section]\nkey=value\n'],
  ['cut short before the first whole event', '{"traceEvents":[{"ph":"X","ts'],
  ['other text before its JSON', '// saved on Monday\n[\n{"ph": "X"}]'],
  ['zip archive', 'PK\x03\x04....'],
  ['web page', '<!DOCTYPE html><title>Weft</title>'],
  ['it is not a trace, or its start is damaged', Buffer.from([0x0a, 3, 0xff, 0xff, 0xff, 1, 2])],
  ['gzip data is damaged or cut short', gzipSync('[{"ph":"X"}]').subarray(0, 12)],
  ['copied as text', 'WEFT\n\x1a\n\x01\0\0\0\0\0\0\0'],
  ['saved by a newer Weft', Buffer.from([...FILE_MAGIC, FORMAT_VERSION + 1, 0, 0, 0])],
  ['nests more than 1,000 levels', withArguments(nested(MAX_NESTING + 1))],
  ['nests more than 1,000 levels', `{"other":${nested(1e6)},"traceEvents":[]}`],
  [
    'a packet longer than 64.0 MB',
    Buffer.concat([packets({ time: 1 }), Buffer.from([0x0a, 0xff, 0xff, 0xff, 0x7f])]),
  ],
  [
    '1,000,000 fields in one packet',
    packets({ time: 1 }, { event: { extraValues: Array(1e6 + 1).fill(0) } }),
  ],
  ['gzipped more than 3 times', gzipSync(gzipSync(gzipSync(gzipSync('[]'))))],
])('says "%s" (%#)', async (message, content) => {
  expect(await refusal(imported(content))).toContain(message);
});

test.each(['[]', '{"traceEvents": []}'])('%s is a trace without events', async (text) => {
  expect((await imported(text)).info.warnings).toEqual(['The file holds no events to show.']);
});

describe('limits', () => {
  test('nesting up to the limit is read', async () => {
    expect((await imported(withArguments(nested(MAX_NESTING)))).marks.length).toBe(1);
  });

  test('an endless string is refused without being read to its end', async () => {
    let given = 0;
    async function* chunks() {
      yield Buffer.from('[{"name":"');
      for (const letters = Buffer.alloc(1e6, 'a'); ; given += letters.length) yield letters;
    }
    expect(await refusal(openTrace({ name: 'endless', chunks }))).toContain('longer than 64.0 MB');
    expect(given).toBeLessThan(1.1 * MAX_VALUE_BYTES);
  });

  test('an endless run of gzipped white space is refused', async () => {
    const member = gzipSync(Buffer.alloc(8e6, ' '));
    async function* chunks() {
      yield gzipSync('[');
      for (;;) yield member;
    }
    expect(await refusal(openTrace({ name: 'endless', chunks }))).toContain(
      'more than 500 times its size',
    );
  });

  test('so is a compressed packet of the same kind', async () => {
    const filler = packets({ ftrace: Buffer.alloc(8e6) });
    const packet = packets({ compressed: deflateSync(filler) });
    expect(await refusal(imported(Buffer.concat(Array(20).fill(packet))))).toContain(
      'more than 500 times',
    );
  });

  test('a long name is cut, and said to be', async () => {
    const { strings, marks, info } = await imported(
      `[{"ph":"i","ts":1,"name":"${'n'.repeat(1e5)}"}]`,
    );
    expect(strings[marks.name[0]].length).toBe(MAX_NAME_LENGTH);
    expect(info.warnings).toEqual(['Cut 1 long name to 10,000 characters.']);
  });
});

describe('damage costs what it touches', () => {
  test('gzip that is cut short', async () => {
    const packed = gzipSync(manyEvents(20_000));
    const { slices, info } = await imported(packed.subarray(0, packed.length / 2));
    expect(slices.length).toBeGreaterThan(8000);
    expect([info.complete, info.warnings[0]]).toEqual([
      false,
      expect.stringContaining('gzip data ends early'),
    ]);
  });

  test('gzip that unpacks to something else', async () => {
    const packed = gzipSync(fixture('overlap'), { level: 0 });
    packed[packed.indexOf('in c')] = 'o'.charCodeAt(0);
    expect((await imported(packed)).info.warnings[0]).toContain('checksum');
  });

  test('a block of zeros in the middle of JSON', async () => {
    const { slices, info } = await imported(Buffer.from(manyEvents(1000)).fill(0, 10_000, 10_512));
    expect(slices.length).toBeGreaterThan(985);
    expect(info.warnings).toContainEqual(expect.stringContaining('damaged in 1 place'));
  });

  test('a chunk of a Weft trace, gzipped or not', async () => {
    const streams = ['first', 'second', 'third'].map((thread) =>
      eventsOf([[0, 'Thread', { thread }]]),
    );
    const file = Buffer.from(fileOf(...streams));
    file[file.indexOf('second')] ^= 1;
    for (const bytes of [file, gzipSync(file)]) {
      const { actors, strings, info } = await imported(bytes);
      expect(Array.from(actors.name, (name) => strings[name])).toEqual(['first', 'third']);
      expect(info.warnings).toEqual([expect.stringContaining('damaged')]);
    }
  });
});

describe('reading', () => {
  const text = manyEvents(20_000);

  test('progress counts the bytes of the file as it is saved', async () => {
    const packed = gzipSync(text);
    const seen: number[] = [];
    await openTrace(sourceOf(packed, 20_000), { onProgress: (bytes) => seen.push(bytes) });
    expect([seen[0], seen[1], seen.at(-1)]).toEqual([20_000, 40_000, packed.length]);
  });

  test('cancelling stops it and closes the source', async () => {
    const control = new AbortController();
    let [given, isClosed] = [0, false];
    async function* chunks() {
      try {
        for await (const bytes of sourceOf(text, 1e5).chunks()) yield (given++, bytes);
      } finally {
        isClosed = true;
      }
    }
    const onProgress = (bytes: number) => bytes >= 2e5 && control.abort();
    await expect(
      openTrace({ name: 'test', chunks }, { onProgress, signal: control.signal }),
    ).rejects.toMatchObject({ name: 'AbortError' });
    expect([given, isClosed]).toEqual([3, true]);
  });
});
