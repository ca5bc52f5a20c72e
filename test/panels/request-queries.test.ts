/** What the worker says of requests, in exact numbers. */
import { sum } from 'd3-array';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { analyse } from '../../core/analysis/analyse';
import { bucketsFor } from '../../renderer/page/timeline/time-window';
import { AS_RECORDED } from '../../renderer/shared/arrangement';
import { heightOf, type LatencyAxis } from '../../renderer/shared/latency';
import { gistOf } from '../../renderer/worker/gist';
import { OpenTrace } from '../../renderer/worker/open-trace';
import { Scatter } from '../../renderer/worker/pictures/scatter';
import { QUERIES as ask } from '../../renderer/worker/queries';
import { type Line, trace } from '../support/trace';
import { HANDLER_LINE, quoteService, SLOW_LINE } from './request-stories';

function opened(lines: Line[]): OpenTrace {
  const open = new OpenTrace(trace(...lines));
  open.analysis = analyse(open.model);
  return open;
}

const service = opened(quoteService());
const callAt = (line: number) => `fetch to 10.0.0.7:80 at quotes.mjs:${line}`;
const cellsOf = (...[name]: [Parameters<typeof ask.tablePage>[1]]) =>
  ask.tablePage(service, name, { filter: '', first: 0, count: 99 }).rows.map(({ cells }) => cells);

test('the slowest request of the worst route is set beside a typical one, step by step', () => {
  const { route, ms, typicalMs, steps, worstStep } = ask.requestReport(service, {})!;
  expect([route.name, ms, typicalMs]).toEqual(['GET /quote/:id', 920, 20]);
  expect(steps.map(({ text, own, typical }) => [text, own.ms, typical.ms])).toEqual([
    ['its own work', 3, 3],
    [callAt(HANDLER_LINE), 7, 7],
    [callAt(SLOW_LINE), 910, 10],
  ]);
  expect(steps[worstStep].own.bars).toEqual([{ start: 9, end: 919 }]);
  const { frames, site } = steps[worstStep].place!.stack!;
  expect(frames[site].line).toBe(SLOW_LINE);
});

test('the steps of every request add up to it, and to the typical one', () => {
  const hanging = opened(quoteService({ hangs: true }));
  for (let request = 0; request < hanging.model.requests.length; request++) {
    const { steps, ms, typicalMs } = ask.requestReport(hanging, { request })!;
    expect(sum(steps, ({ own }) => own.ms)).toBeCloseTo(ms, 6);
    expect(sum(steps, ({ typical }) => typical.ms)).toBeCloseTo(typicalMs, 6);
  }
});

test('routes have their percentiles, and a box has its requests with the slowest first', () => {
  expect(cellsOf('routes').map((cells) => cells.slice(0, 4))).toEqual([
    ['GET /quote/:id', 40, 20, service.analysis.routes[0].durationMs.p99],
    ['GET /health', 40, 1, 1],
  ]);
  expect(cellsOf({ start: 0, end: 10_000, least: 100, most: 1000 })).toEqual([
    ['GET /quote/:id', '200', 3000, 920],
    ['GET /quote/:id', '200', 6000, 720],
  ]);
  expect(cellsOf({ start: 1000, end: 1100, least: 0, most: 5 })).toEqual([
    ['GET /health', '500', 1050, 1],
  ]);
});

test('the chosen route and what failed have dots of their own', () => {
  const dotsFor = (route?: string) => {
    ask.rows(service, { ...AS_RECORDED, route });
    const [picture] = ask.pictures(
      service,
      ['latency'],
      bucketsFor({ start: 0, end: 10_000 }, 1000),
    );
    return picture!.latency!.layers.map(({ places }) => [places.length / 2, places[0]]);
  };
  expect(dotsFor()).toEqual([
    [80, 200],
    [0, undefined],
    [40, 200],
    [1, 1050],
  ]);
  expect(dotsFor('request GET /health')[2]).toEqual([40, 250]);
});

test('a request that lay unread for long has a second dot, which leads to it too', () => {
  const late = opened(
    quoteService().map(
      ([at, kind, fields]): Line =>
        [
          at,
          kind,
          at === 2050 && kind === 'Request' ? { ...fields, arrivedAt: 550 } : fields,
        ] as Line,
    ),
  );
  const { legend } = ask.rows(late, AS_RECORDED).find(({ id }) => id === 'latency')!;
  expect(legend).toContainEqual(expect.objectContaining({ value: '≤ 1.50 s' }));
  const probe = { time: 550, reach: 10, height: { at: 1, reach: 0.04 } };
  expect(late.model.requests.start[ask.pick(late, 'latency', probe)!.subject.row]).toBe(2050);
  const countIn = (end: number, least: number) =>
    ask.tablePage(late, { start: 0, end, least, most: 2000 }, { filter: '', first: 0, count: 99 })
      .rows.length;
  expect([countIn(600, 1000), countIn(10_000, 0)]).toEqual([1, 80]);
});

/** A request begins each millisecond. */
function scatterOf(lengths: number[], axis: LatencyAxis): Scatter {
  const stretches = { startOf: Number, lengthOf: (row: number) => lengths[row] };
  return new Scatter(Uint32Array.from(lengths.keys()), stretches, axis);
}

test('the dot that is picked is the nearest of all', () => {
  const axis = { least: 1, most: 1000 };
  const lengths = fc.array(fc.integer({ min: 1, max: 1000 }), { minLength: 300, maxLength: 600 });
  fc.assert(
    fc.property(lengths, fc.nat(300), fc.nat(100), (all, time, percent) => {
      const height = { at: percent / 100, reach: 0.01 };
      const distances = all.map((ms, at) =>
        Math.hypot((at - time) / 60, (heightOf(axis, ms) - height.at) / height.reach),
      );
      const none = { request: -1, away: 2.5 };
      const { away } = scatterOf(all, axis).nearest({ time, reach: 60, height }, axis, none);
      expect(away).toBeCloseTo(Math.min(none.away, ...distances), 9);
    }),
    { numRuns: 30 },
  );
});

test('however crowded, every request has a dot in its own cell, and no cell has two', () => {
  const axis = { least: 1, most: 1000 };
  const lengths = fc.oneof(
    { weight: 200, arbitrary: fc.constantFrom(2, 3) },
    { weight: 1, arbitrary: fc.integer({ min: 1, max: 1000 }) },
  );
  fc.assert(
    fc.property(
      fc.array(lengths, { minLength: 500, maxLength: 1500 }),
      fc.constantFrom(1, 64, 256),
      (all, step) => {
        const scatter = scatterOf(all, axis);
        const places = [...scatter.draw({ start: 0, step, count: 2048 / step }, axis)];
        const cellOf = (time: number, height: number) =>
          `${Math.floor(time / step / 2)} ${Math.round(height * 31)}`;
        const drawn = places.flatMap((time, at) => (at % 2 ? [] : cellOf(time, places[at + 1])));
        expect(drawn).toEqual([...new Set(all.map((ms, at) => cellOf(at, heightOf(axis, ms))))]);
      },
    ),
    { numRuns: 30 },
  );
});

test('waits are listed by line, with what still waits at the end', () => {
  const { open, waiting } = ask.lines(opened(quoteService({ hangs: true })));
  expect(open.map(({ text, ms }) => [text, ms])).toEqual([
    ['GET /export, for fetch to 10.0.0.7:80', 5899],
  ]);
  expect(waiting.map(({ site, text, ms }) => [site.split(':').pop(), text, ms])).toEqual([
    [`${SLOW_LINE}`, 'fetch to 10.0.0.7:80 ×41', 400 + 1600 + 5899],
    [`${HANDLER_LINE}`, 'fetch to 10.0.0.7:80 ×40', 280],
  ]);
});

test('with no finding, the banner has the sentence of the worst route', () => {
  expect(gistOf(service.analysis)).toEqual({
    panel: 'requests',
    text: `The slowest 5% of GET /quote/:id take 820 ms, against 20.0 ms. 100% of the difference is ${callAt(SLOW_LINE)}.`,
  });
});
