import fc from 'fast-check';
import { expect, test } from 'vitest';
import { mergeModels } from '../../core/import/merge-models';
import { ModelBuilder } from '../../core/model/model-builder';
import { narrowed } from '../../core/model/narrow';
import { RowIndex, sortedBy } from '../../core/model/row-index';
import { NARROWED_FROM_ROWS, NONE } from '../../core/model/table';

const aroundLimits = fc.constantFrom(0, 1, 127, 128, 255, 256, 32_767, 32_768, 65_536);

test('a narrowed column has the same values', () => {
  fc.assert(
    fc.property(fc.array(aroundLimits, { maxLength: 3 }), (values) => {
      expect([...narrowed(Uint32Array.from(values))]).toEqual(values);
      expect([...narrowed(Int32Array.of(NONE, ...values))]).toEqual([NONE, ...values]);
    }),
  );
});

function withActors(actorCount: number, sampleCount: number) {
  const builder = new ModelBuilder();
  const { actors, samples } = builder.tables;
  for (let actor = 0; actor < actorCount; actor++) actors.push({});
  for (let sample = 0; sample < sampleCount; sample++) {
    const row = samples.add();
    samples.stack[row] = NONE;
  }
  const info = { title: '', durationMs: 1, eventCount: 0, complete: true, droppedEvents: 0 };
  return { name: 'a', model: builder.finish({ ...info, format: 'weft' }) };
}

test('a narrow column is widened when its trace is merged with another', () => {
  const large = withActors(1, NARROWED_FROM_ROWS);
  expect(large.model.samples.thread).toBeInstanceOf(Int8Array);
  expect(mergeModels([withActors(200, 0), large]).samples.thread.at(-1)).toBe(200);
});

test('an index has the rows of each key in the order of their times, then of the table', () => {
  const row = fc.record({ key: fc.integer({ min: NONE, max: 1 }), time: fc.nat(40) });
  fc.assert(
    fc.property(fc.array(row, { maxLength: 300, size: 'max' }), (rows) => {
      const keys = Int32Array.from(rows, ({ key }) => key);
      const times = Float64Array.from(rows, ({ time }) => time);
      const index = new RowIndex(keys, 3, times);
      for (const key of [0, 1, 2]) {
        const own = [...keys.keys()].filter((at) => keys[at] === key);
        expect([...index.of(key)]).toEqual(own.sort((a, b) => times[a] - times[b]));
      }
    }),
  );
});

test('rows are sorted by their values as a comparator would, however close the values', () => {
  const value = fc.oneof(
    fc.double({ min: 0, max: 1e9, noNaN: true }),
    fc.nat(40).map((steps) => 1 + steps * Number.EPSILON),
  );
  const odd = fc.constantFrom([], [-1], [Infinity]);
  fc.assert(
    fc.property(fc.array(value, { minLength: 100, maxLength: 300 }), odd, (some, more) => {
      const values = Float64Array.from([...some, ...more]);
      const rows = Uint32Array.from(values.keys());
      expect(sortedBy(rows, values)).toEqual(rows.toSorted((a, b) => values[a] - values[b]));
    }),
  );
});
