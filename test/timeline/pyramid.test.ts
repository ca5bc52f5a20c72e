import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Accuracy } from '../../core/model/schema';
import { drawBand } from '../../renderer/worker/pictures/band';
import { BOX_SIZE, type Buckets } from '../../renderer/shared/picture';
import { Pyramid } from '../../renderer/worker/pictures/pyramid';
import { SHADES } from '../../renderer/worker/pictures/summary';
import { bucketsFor } from '../../renderer/page/timeline/time-window';

type Row = readonly [start: number, end: number, shade: number];

const LOUD = 0b10;

function pyramidOf(rows: readonly Row[]): Pyramid {
  return new Pyramid({
    rows: Uint32Array.from(rows.keys()),
    start: Float64Array.from(rows, (row) => row[0]),
    end: Float64Array.from(rows, (row) => row[1]),
    shades: Uint8Array.from(rows, (row) => row[2]),
    loudShades: LOUD,
  });
}

/** Visits every row for every bucket. */
function slowly(rows: readonly Row[], { start, step, count }: Buckets) {
  return Array.from({ length: count }, (_, bucket) => {
    const [from, to] = [start + bucket * step, start + (bucket + 1) * step];
    const found = { cover: [0, 0, 0], longest: -1, loudest: -1 };
    for (const [begin, end, shade] of rows) {
      found.cover[shade] += Math.max(0, Math.min(end, to) - Math.max(begin, from)) / step;
      if (begin < from || begin >= to) continue;
      found.longest = Math.max(found.longest, end - begin);
      if (shade === 1) found.loudest = Math.max(found.loudest, end - begin);
    }
    return found;
  });
}

// A pattern of overlapping rows, said again and again until there are enough for several levels.
const pattern = fc.array(fc.tuple(fc.nat(400), fc.nat(3000), fc.nat(2)), {
  minLength: 3,
  maxLength: 20,
});
const rowLists = fc.tuple(pattern, fc.constantFrom(40, 20_000)).map(([steps, count]) => {
  let time = 0;
  return Array.from({ length: count }, (_, at): Row => {
    const [gap, length, shade] = steps[at % steps.length];
    time += gap / 64;
    // One row that lasts, which a sample of the rows would miss.
    const lasting = at === 7 && gap % 2 === 0 ? 1e6 : 0;
    return [time, time + lasting + (length + (at % 97)) / 64, shade];
  });
});

test('a summary at any zoom equals one made from every row', () => {
  fc.assert(
    fc.property(rowLists, fc.integer({ min: -3, max: 14 }), fc.nat(120), (rows, power, percent) => {
      const step = 2 ** power;
      const first = Math.floor((rows.at(-1)![0] * percent) / 100 / step) - 4;
      const buckets = { start: first * step, step, count: 12 };
      const { cover, longest, loudest } = pyramidOf(rows).summarize(buckets);
      slowly(rows, buckets).forEach((wanted, bucket) => {
        wanted.cover.forEach((amount, shade) =>
          expect(cover[bucket * SHADES + shade]).toBeCloseTo(amount, 5),
        );
        expect([longest.lengths[bucket], loudest.lengths[bucket]]).toEqual(
          [wanted.longest, wanted.loudest].map(Math.fround),
        );
      });
    }),
    { numRuns: 60 },
  );
});

test('the neighbours of a time are the nearest starts on each side', () => {
  fc.assert(
    fc.property(rowLists, fc.nat(2000), (rows, time) => {
      const startOf = (direction: 1 | -1) => rows[pyramidOf(rows).neighbor(time, direction)]?.[0];
      expect(startOf(1)).toBe(rows.find(([start]) => start > time)?.[0]);
      expect(startOf(-1)).toBe(rows.findLast(([start]) => start < time)?.[0]);
    }),
    { numRuns: 30 },
  );
});

test('a stall keeps its box and its flag among longer sleeps, and can be pointed at', () => {
  const rows: Row[] = [];
  for (let time = 0; time < 3_600_000; time += 200) {
    const work = time === 1_000_000 ? 50 : 1;
    rows.push([time, time + work, 1], [time + work, time + 200, 0]);
  }
  const pyramid = pyramidOf(rows);
  const band = {
    pyramid,
    firstTone: 0,
    stacking: [1, 0],
    accuracyOf: () => Accuracy.Exact,
    textsOf: () => [],
  };
  const { boxes, stalls } = drawBand(band, bucketsFor({ start: 0, end: 3_600_000 }, 1000));
  expect([boxes!.length / BOX_SIZE, boxes![0], boxes![1]]).toEqual([1, 1_000_000, 1_000_050]);
  expect(stalls).toEqual([{ start: 1_000_000, end: 1_000_050 }]);
  expect(rows[pyramid.nearest(1_004_000, 10_000)]).toEqual([1_000_000, 1_000_050, 1]);
});
