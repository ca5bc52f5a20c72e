/** The worker's answers, against slow and obvious ways to the same numbers. */
import { sum } from 'd3-array';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { analyse } from '../../core/analysis/analyse';
import { ActorKind, Between, ResourceKind } from '../../core/format/vocabulary';
import { State } from '../../core/model/schema';
import { loadTrace } from '../../main/trace-file';
import { binEdges, durationAxis } from '../../renderer/shared/duration-scale';
import { pageOf } from '../../renderer/worker/tables/paging';
import type { TableSource } from '../../renderer/worker/tables/table';
import { OpenTrace } from '../../renderer/worker/open-trace';
import { PANEL_QUERIES as ask } from '../../renderer/worker/panel-queries';
import { fileWith } from '../app/fixtures';
import { type Line, trace } from '../support/trace';
import { frames, heartbeat, LATE, shop } from './stories';

function opened(lines: Line[]): OpenTrace {
  const open = new OpenTrace(trace(...lines));
  open.analysis = analyse(open.model);
  return open;
}

const flame = (
  open: OpenTrace,
  start: number,
  end: number,
  kind: 'running' | 'waiting' = 'running',
) => ask.flame(open, { start, end, kind, withLibraries: false }, []);
const labels = (cells: ReturnType<typeof flame>) =>
  cells.map(({ name, ms }) => `${name} ${Math.round(ms)}`);

test('in any range, the flame graphs and the time by state agree with the spans', () => {
  const traces = [shop(), heartbeat(LATE), frames()].map(opened);
  const time = fc.integer({ min: 0, max: 10_000 });
  fc.assert(
    fc.property(fc.constantFrom(...traces), time, time, (open, a, b) => {
      const [start, end] = [Math.min(a, b), Math.max(a, b) + 1];
      const { spans } = open.model;
      const msIn = (state: State) =>
        sum(spans.state, (each, span) =>
          each === state
            ? Math.max(0, Math.min(end, spans.end[span]) - Math.max(start, spans.start[span]))
            : 0,
        );
      const shares = ask.stateTotals(open, { start, end }).flatMap((total) => total.shares);
      const shown = (text: string) => shares.find((share) => share.text === text)?.ms ?? 0;
      expect(shown('running')).toBeCloseTo(msIn(State.Running));
      expect(shown('blocked') + shown('awaiting')).toBeCloseTo(msIn(State.Blocked));
      expect(flame(open, start, end)[0].ms).toBeCloseTo(msIn(State.Running));
      expect(flame(open, start, end, 'waiting')[0].ms).toBeCloseTo(shown('blocked'));
      const cells = flame(open, start, end);
      for (const { parent, left, width } of cells.slice(1))
        expect(left + width).toBeLessThanOrEqual(cells[parent].left + cells[parent].width + 1e-9);
    }),
  );
});

test('slices nest in the flame graph, cut to the range', () => {
  expect(labels(flame(opened(frames()), 10, 210))).toEqual([
    'all running 200',
    'painter 200',
    'frame 60',
    'layout 20',
  ]);
});

test('a slice tells what is inside it, and its table gives the time left to itself', () => {
  const open = opened(frames());
  const { breakdowns } = ask.details(open, ask.nextMatch(open, 'frame', { time: 0 }, 1)!.subject)!;
  expect(breakdowns).toMatchObject([
    {
      title: 'Inside it',
      shares: [
        { text: 'itself', ms: 20 },
        { text: 'layout', ms: 10 },
      ],
    },
  ]);
  const { columns, rows } = ask.tablePage(open, 'slices', { filter: '', first: 0, count: 9 });
  expect([columns.map(({ label }) => label), ...rows.map(({ cells }) => cells)]).toEqual([
    ['Slice', 'Count', 'Total', 'Self', 'Mean', 'Longest'],
    ['frame', 99, 2970, 1980, 30, 30],
    ['layout', 99, 990, 990, 10, 10],
  ]);
});

test('the arguments of an imported slice keep every digit, and a long one is cut', async () => {
  const args = `{"id":9007199254740993,"note":"\\"9007199254740993","picture":"${'A'.repeat(3e6)}"}`;
  const file = fileWith(
    't.json',
    `[{"ph":"X","name":"a","pid":1,"tid":1,"ts":0,"dur":5,"args":${args}}]`,
  );
  expect(
    ask.details(new OpenTrace(await loadTrace(file)), { kind: 'slice', row: 0 })!.args,
  ).toEqual([
    { label: 'id', text: '9007199254740993' },
    { label: 'note', text: '"9007199254740993' },
    { label: 'picture', text: expect.stringMatching(/^A{400}… \([\d,]+ characters\)$/) },
  ]);
});

test("a step's blocking call is not running time, and samples only share out what is", () => {
  const open = opened([
    [0, 'Thread', { thread: 'main' }],
    [0, 'Resource', { id: 'loop', kind: ResourceKind.Loop }],
    [0, 'Serve', { thread: 'main', resource: 'loop' }],
    [0, 'Task', { task: 'handler', kind: ActorKind.Request }],
    [10, 'StepBegin', { task: 'handler', thread: 'main' }],
    [12, 'Sample', { thread: 'main', stack: 'parse a.js:1', weight: 10 }],
    [14, 'Io', { actor: 'main', name: 'readFileSync', stack: 'load a.js:2' }],
    [64, 'Resume', { actor: 'main' }],
    [66, 'StepEnd', { thread: 'main', next: Between.Done }],
    [70, 'Finish'],
  ]);
  const running = flame(open, 10, 66);
  expect(labels(running)).toEqual(['all running 6', 'main 6', 'handler 6', 'parse 2']);
  expect(running.map(({ isSampled }) => isSampled)).toEqual([false, false, false, true]);
  expect(labels(flame(open, 10, 66, 'waiting'))).toEqual([
    'all waiting 50',
    'main 50',
    'load (a.js:2) 50',
    'I/O: readFileSync 50',
  ]);
});

test('search finds sampled functions as calls, and waits by their line', () => {
  const open = opened(shop());
  const first = (query: string) => ask.nextMatch(open, query, { time: 0 }, 1)!.subject;
  expect(ask.countMatches(open, 'checksum')).toBe(1);
  expect(first('checksum')).toMatchObject({ kind: 'call', start: 3000, end: 4500 });
  expect(ask.details(open, first('shop.py:11'))).toMatchObject({ start: 500, end: 4500 });
  expect(ask.countMatches(open, 'programs')).toBe(0);
});

test('every subject has details, and one of another trace has none', () => {
  const open = opened(heartbeat(LATE));
  const { spans, holds, actors, resources } = open.model;
  const counts = {
    span: spans,
    hold: holds,
    actor: actors,
    resource: resources,
    finding: open.analysis.findings,
  };
  for (const [kind, { length }] of Object.entries(counts)) {
    for (let row = 0; row <= length; row++) {
      const details = ask.details(open, { kind: kind as 'span', row });
      expect(JSON.stringify(details) ?? '').not.toMatch(/NaN|undefined/);
      expect(details === undefined).toBe(row === length);
    }
  }
});

test('the bins of a histogram cover every value, and none has zero inside it', () => {
  const ms = fc
    .tuple(fc.integer({ min: -200, max: 999 }), fc.integer({ min: -3, max: 3 }))
    .map(([digits, power]) => digits * 10 ** power);
  fc.assert(
    fc.property(fc.array(ms, { minLength: 1 }), (values) => {
      const sorted = values.toSorted((a, b) => a - b);
      const edges = binEdges(durationAxis(sorted));
      const slack = (edges.at(-1)! - edges[0]) * 1e-9;
      expect(edges[0]).toBeLessThanOrEqual(sorted[0] + slack);
      expect(edges.at(-1)).toBeGreaterThanOrEqual(sorted.at(-1)! - slack);
      expect(edges.some((edge) => Math.abs(edge) <= slack)).toBe(true);
      expect(edges).toEqual(edges.toSorted((a, b) => a - b));
    }),
  );
});

test('a page is a cut of the sorted and filtered rows, with what was not observed last', () => {
  const row = fc.record({
    name: fc.stringMatching(/^[ab]{1,3}$/),
    ms: fc.oneof(fc.integer({ min: -3, max: 9 }), fc.constant(NaN)),
  });
  fc.assert(
    fc.property(
      fc.array(row),
      fc.boolean(),
      fc.constantFrom('', 'A', 'ab'),
      (rows, isDescending, filter) => {
        const source: TableSource = {
          length: rows.length,
          columns: [
            { label: 'Name', kind: 'text', value: (at) => rows[at].name },
            { label: 'Time', kind: 'duration', value: (at) => rows[at].ms },
          ],
          placeOf: (at) => ({ subject: { kind: 'actor', row: at } }),
        };
        const kept = [...rows.keys()].filter((at) => rows[at].name.includes(filter.toLowerCase()));
        const known = kept.filter((at) => !Number.isNaN(rows[at].ms));
        known.sort((a, b) => (rows[a].ms - rows[b].ms) * (isDescending ? -1 : 1));
        const expected = [...known, ...kept.filter((at) => !known.includes(at))];
        const page = pageOf(source, {
          sort: { label: 'Time', isDescending },
          filter,
          first: 0,
          count: 5,
        });
        expect([page.total, page.rows.map(({ id }) => id)]).toEqual([
          kept.length,
          expected.slice(0, 5),
        ]);
      },
    ),
  );
});
