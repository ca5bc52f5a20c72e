import fc from 'fast-check';
import { expect, test } from 'vitest';
import { concatBytes, FILE_HEADER_BYTES, FORMAT_VERSION } from '../../core/format/chunks';
import { TraceWriter } from '../../core/format/trace-writer';
import { TraceReplay } from '../../core/model/replay/trace-replay';
import { arbitraryEvent } from '../support/arbitrary-events';
import { eventsOf, fileOf, type Line, modelOf, statesOf } from '../support/trace';

/** The parts of a file in which `main` sleeps once in each of four chunks. */
function fourChunks(): Uint8Array[] {
  const parts: Uint8Array[] = [];
  const start = { title: 'four', originNs: 0, wallMs: 0, fromNs: 0 };
  const writer = new TraceWriter(start, (bytes) => parts.push(bytes));
  const stream = writer.addStream();
  const naps = [0, 10, 20, 30].flatMap((at): Line[] => [
    [at + 1, 'Sleep', { actor: 'main', delay: 5 }],
    [at + 6, 'Resume', { actor: 'main' }],
  ]);
  for (const event of eventsOf([[0, 'Thread', { thread: 'main' }], ...naps])) {
    stream.write(event);
    if (event.time % 10e6 === 6e6) stream.flush();
  }
  writer.end({ complete: true, warnings: [] });
  return parts;
}

const PARTS = fourChunks();
const FILE = concatBytes(PARTS);

test('every prefix of a file opens, and says that it is cut short', () => {
  let lastWaits = 0;
  for (let length = FILE_HEADER_BYTES; length < FILE.length; length++) {
    const { info, waits } = modelOf(FILE.subarray(0, length));
    expect(info.complete).toBe(false);
    expect(info.warnings).toEqual([expect.stringContaining('ends early')]);
    expect(waits.length).toBeGreaterThanOrEqual(lastWaits);
    lastWaits = waits.length;
  }
  expect(lastWaits).toBe(4);
  expect(modelOf(FILE).info).toMatchObject({ complete: true, warnings: [], title: 'four' });
});

test('the size of the pieces that a file arrives in makes no difference', () => {
  for (const size of [1, 7, 24, 100]) {
    const replay = new TraceReplay();
    for (let at = 0; at < FILE.length; at += size) replay.push(FILE.subarray(at, at + size));
    expect(statesOf(replay.finish(), 'main')).toEqual(statesOf(modelOf(FILE), 'main'));
  }
});

test('damage to any byte of a chunk costs that chunk only', () => {
  const from = concatBytes(PARTS.slice(0, 3)).length;
  for (let at = from; at < from + PARTS[3].length; at++) {
    const model = modelOf(FILE.map((byte, index) => (index === at ? byte ^ 0x10 : byte)));
    expect(statesOf(model, 'main').slice(1, 4)).toEqual([
      'sleeping 1-6',
      'unknown 6-21',
      'sleeping 21-26',
    ]);
    expect(model.waits.length).toBe(3);
    expect(model.info.warnings).toEqual([
      `${PARTS[3].length} B of the file are damaged and were skipped.`,
    ]);
  }
});

test('a file from a newer Weft is refused by name', () => {
  const newer = FILE.slice();
  newer[FILE_HEADER_BYTES - 4] = FORMAT_VERSION + 1;
  expect(() => modelOf(newer)).toThrow(/newer Weft.*upgrade/);
});

test('events that make no sense together still give a sound model', () => {
  const event = arbitraryEvent({
    time: fc.nat(40).map((ms) => ms * 1e6),
    word: fc.nat(3),
    detail: fc.nat(11),
  });
  const stream = fc.array(event, { maxLength: 120, size: 'max' });
  fc.assert(
    fc.property(stream, stream, (first, second) => {
      expect(modelOf(fileOf(first, second)).info.eventCount).toBe(first.length + second.length);
    }),
    { numRuns: Number(process.env.WEFT_RUNS ?? 300) },
  );
});

test('any bytes in a chunk with a right checksum give a sound model', () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 300, max: 160, size: 'max' }), (payload) => {
      const parts: Uint8Array[] = [];
      const start = { title: '', originNs: 0, wallMs: 0, fromNs: 0 };
      new TraceWriter(start, (bytes) => parts.push(bytes)).addStream().writePayload(payload);
      expect(modelOf(concatBytes(parts)).info.complete).toBe(false);
    }),
    { numRuns: Number(process.env.WEFT_RUNS ?? 300) },
  );
});
