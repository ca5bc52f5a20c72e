/** Routes in the summary, in `compare` and in `check`. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import stringWidth from 'string-width';
import { describe, expect, test } from 'vitest';
import { analyse } from '../../core/analysis/analyse';
import { compare } from '../../core/analysis/compare/compare';
import { digest } from '../../core/analysis/compare/digest';
import { ActorKind, Feature, PeerKind } from '../../core/format/vocabulary';
import { shorten } from '../../main/cli/print/shorten';
import { eventsOf, fileOf, type Line, trace } from '../support/trace';
import { scratch, weft } from '../support/weft';

const SEES_ALL =
  Feature.Locks |
  Feature.AllSteps |
  Feature.Samples |
  Feature.Gc |
  Feature.Peers |
  Feature.Requests;

/** Requests a second apart, which spend these times in a call. */
function serving(routes: Record<string, number[]>, status = 200): Line[] {
  const all = Object.entries(routes).flatMap(([name, times]) => times.map((ms) => ({ name, ms })));
  return [
    [0, 'Process', { pid: 1, name: 'app', runtime: 'test', features: SEES_ALL }],
    [0, 'Thread', { thread: 'main' }],
    ...all.flatMap(({ name, ms }, at): Line[] => {
      const [from, task] = [at * 1000, `task ${at}`];
      return [
        [from, 'Task', { task, kind: ActorKind.Request }],
        [from, 'StepBegin', { task, thread: 'main' }],
        [from, 'Request', { actor: task, name }],
        [from, 'Peer', { actor: task, peer: 'db:5432', kind: PeerKind.Network, channel: at + 1 }],
        [from, 'StepEnd', { thread: 'main', stack: 'handler app.js:13 > pool.query node:pg:1' }],
        [from + ms, 'StepBegin', { task, thread: 'main' }],
        [from + ms, 'Response', { actor: task, status }],
        [from + ms, 'StepEnd', { thread: 'main' }],
        [from + ms, 'End', { actor: task }],
      ];
    }),
  ];
}

function saved(lines: Line[]): string {
  const file = join(scratch(), 'trace.weft');
  writeFileSync(file, fileOf(eventsOf(lines)));
  return file;
}

const times = (count: number, ms: number) => Array<number>(count).fill(ms);
const QUICK = { 'GET /quote/:id': times(40, 10), 'GET /health': times(20, 1) };
const SLOW = { ...QUICK, 'GET /quote/:id': [...times(38, 10), 900, 900] };

function compared(before: Line[], after: Line[]) {
  const [a, b] = [before, after]
    .map((lines) => trace(...lines))
    .map((model) => digest(model, analyse(model)));
  return compare(a, b);
}

describe('compare', () => {
  test('a slow tail that goes is told with its cause', () => {
    const { summary, requests } = compared(serving(SLOW), serving(QUICK));
    expect(summary[0]).toBe(
      'GET /quote/:id: its p99 fell from 900 ms to 10.0 ms (p50 is 10.0 ms). The main cause was pool.query to db:5432 at app.js:13.',
    );
    expect(requests.map(({ name, p99Ms }) => [name, p99Ms.change])).toEqual([
      ['GET /quote/:id', 'lower'],
      ['GET /health', 'same'],
    ]);
  });

  test('a small difference is noise, and a route that got quick by failing is not simply better', () => {
    const alike = { 'GET /quote/:id': times(40, 13), 'GET /health': times(20, 3) };
    expect(compared(serving(QUICK), serving(alike)).summary).toEqual([]);
    const [told] = compared(
      serving({ a: times(20, 50) }),
      serving({ a: times(20, 1) }, 500),
    ).summary;
    expect(told).toMatch(/p50 fell .* 20 of 20 requests failed or did not finish, against 0 of 20/);
  });

  test('the text has a table of routes', async () => {
    const { stdout } = await weft(['compare', saved(serving(QUICK)), saved(serving(SLOW))]);
    expect(stdout).toMatch(/GET \/quote\/:id, p99 +10\.0 ms +900 ms +higher/);
  });
});

test.each([
  ['--max-p99 900', 0, 'ok    p99 900 ms'],
  ['--max-p99 899', 1, 'pool.query to db:5432 at app.js:13'],
  ['--max-p99 5 --route /health', 0, 'GET /health, in 20 requests'],
  ['--max-p99 5 --route /helth', 2, 'choose from GET /quote/:id and GET /health'],
  ['--route /health', 2, '--route needs --max-p99'],
])('check %s exits with %i', async (flags, status, said) => {
  const finished = await weft(['check', saved(serving(SLOW)), ...flags.split(' ')]);
  expect([finished.status, status === 2 ? finished.stderr : finished.stdout]).toEqual([
    status,
    expect.stringContaining(said),
  ]);
});

describe('the summary', () => {
  test.each([40, 80])('of many routes fits a screen of %i columns', async (columns) => {
    const routes = Array.from({ length: 60 }, (_, at) => [
      `GET /api/v2/注文/customers/:id/invoices/kind${at}`,
      [5, 5, 500],
    ]);
    const file = saved(serving(Object.fromEntries(routes)));
    const { stdout } = await weft(['report', file], {
      env: { ...process.env, COLUMNS: `${columns}` },
    });
    const lines = stdout.split('\n');
    expect(lines.filter((line) => stringWidth(line) > columns)).toEqual([]);
    expect(lines.length).toBeLessThanOrEqual(50);
    expect(stdout).toMatch(/\nRoutes [^]*more routes\n[^]*\nWhere it waited/);
    expect((await weft(['report', file, '--all'])).stdout).not.toContain('more routes');
  });

  test('"No findings" comes with what was not seen', async () => {
    const blind = saved([
      [0, 'Process', { pid: 1, name: 'app' }],
      [0, 'Thread', { thread: 'main' }],
      [9, 'Alive'],
    ]);
    const { stdout } = await weft(['report', blind], { env: { ...process.env, FORCE_COLOR: '1' } });
    expect(stdout).toMatch(/\nNo findings in what Weft could see\. Not recorded: waits for locks/);
  });

  test.each([
    ['steady', [9, 9, 9, 9], /drift 36\.0 ms, or 32\.1 s an hour;/],
    ['that comes from one stall', [0, 0, 36, 0], /drift 36\.0 ms;/],
  ])('drift %s', async (_, extras, told) => {
    let now = 0;
    const rounds = [...extras, 0].flatMap((extra): Line[] => {
      const from = now;
      now += 1000 + extra;
      return [
        [from, 'Sleep', { actor: 'beat', delay: 1000, stack: 'a.py:1' }],
        [from + 1000, 'Resume', { actor: 'beat' }],
      ];
    });
    expect(
      (await weft(['report', saved([[0, 'Thread', { thread: 'beat' }], ...rounds])])).stdout,
    ).toMatch(told);
  });
});

test.each([
  [
    'Thread-2 (Counter.heartbeat) behind Thread-1 (Counter.count)',
    40,
    'Counter.heartbeat behind Counter.count',
  ],
  ['Thread-2 (Counter.heartbeat) behind Thread-1 (Counter.count)', 25, 'heartbeat behind count'],
  ['RequestResponseCycle.run_asgi (h11_impl.py:364)', 30, 'run_asgi (h11_impl.py:364)'],
  ['main.<locals>.worker', 10, 'worker'],
  ['/srv/shop/lib/orders.js:12', 20, 'orders.js:12'],
  ['pool.query to db.example.org:5432', 30, 'query to db.example.org:5432'],
  ['GET /api/v2/customers/:id/invoices', 22, 'GET /…/:id/invoices'],
  ['a_very_long_name_with_number_17', 11, 'a_ver…er_17'],
])('%s in %i columns is %s', (name, width, short) => expect(shorten(name, width)).toBe(short));
