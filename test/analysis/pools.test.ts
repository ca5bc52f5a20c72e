import { least, sum } from 'd3-array';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ActorKind, Outcome, ResourceKind } from '../../core/format/vocabulary';
import { holdsOf, type Line, statesOf } from '../support/trace';
import {
  call,
  findingsOf,
  hold,
  LOOP,
  reportOf,
  request,
  served,
  step,
  threads,
  traceOf,
  wait,
} from './lines';

const SLOW = 'report a.js:7 > query /node_modules/db/index.js';
const POOL = 'connection to db:1';

describe('calls on one channel', () => {
  test('queue until they are sent, behind whoever had it', () => {
    const model = traceOf(
      LOOP,
      served('a', 'GET /a', 0, 300),
      served('b', 'GET /b', 100, 310, { sentAt: 300 }),
    );
    expect(statesOf(model, 'GET /b')).toEqual(['blocked 100-300', 'I/O 300-310']);
    expect(holdsOf(model, POOL)).toEqual(['GET /a 0-300', 'GET /b 300-310']);
  });

  test('queue behind the oldest where the client pipelines them', () => {
    const [found, ...rest] = findingsOf(
      LOOP,
      served('quick', 'GET /b', 0, 2),
      served('a', 'GET /a', 10, 800, { stack: SLOW }),
      served('b', 'GET /b', 100, 801),
    );
    expect(found).toMatchObject({ kind: 'pool-saturated', site: 'a.js:7', costMs: 700 });
    expect(found.summary).toBe(
      'The one connection to db:1 was taken up by GET /a, which keeps the connection for 790 ms while it ' +
        'waits for db.query to db:1 at a.js:7. That kept GET /b at a.js:1 waiting for 700 ms (inferred).',
    );
    expect(rest).toEqual([]);
  });

  test('are not said to want a connection of their own if they have one', () => {
    const slow = [0, 1].map((id) =>
      served(`a${id}`, 'GET /a', 10 + id, 800 + id, { stack: SLOW, channel: 2 + id }),
    );
    const [found] = findingsOf(
      LOOP,
      ...[1, 2, 3].map((channel) => served(`quick${channel}`, 'GET /b', 0, 2, { channel })),
      ...slow,
      ...[2, 3].map((channel) => served(`c${channel}`, 'GET /b', 600, 803, { channel })),
      served('first', 'GET /b', 20, 802),
      served('b', 'GET /b', 100, 803),
    );
    expect(found).toMatchObject({
      site: 'a.js:7',
      advice: expect.stringContaining('one call at a time'),
    });
  });

  test('do not queue where the peer serves them at once', () => {
    const calls = fc.array(fc.tuple(fc.nat(2000), fc.integer({ min: 1, max: 300 })), {
      minLength: 30,
      maxLength: 60,
    });
    fc.assert(
      fc.property(calls, fc.boolean(), (each, isSteady) => {
        // Answers that happen to keep their order cannot be told from a queue.
        const ends = each.toSorted(([a], [b]) => a - b).map(([at, ms]) => at + ms);
        fc.pre(
          isSteady || ends.filter((end, at) => end < ends[at - 1] - 5).length > each.length / 5,
        );
        const lines = each.map(([at, ms], id) =>
          served(`t${id}`, 'GET /', at, at + (isSteady ? 100 : ms)),
        );
        expect(reportOf(LOOP, ...lines).locks).toEqual([]);
      }),
      { numRuns: 30 },
    );
  });

  test('of any pool wait for as long as a simulation of it says', () => {
    const arrivals = fc.array(fc.tuple(fc.nat(40), fc.integer({ min: 1, max: 12 })), {
      minLength: 2,
      maxLength: 40,
    });
    fc.assert(
      fc.property(arrivals, fc.integer({ min: 1, max: 4 }), (each, size) => {
        const connections = Array.from({ length: size }, (_, at) => ({
          channel: at + 1,
          freeAt: 0,
        }));
        const calls = each
          .toSorted(([a], [b]) => a - b)
          .map(([tenths, length], id) => {
            const connection = least(connections, ({ freeAt }) => freeAt)!;
            const [asked, { channel }] = [tenths * 10, connection];
            const sentAt = Math.max(asked, connection.freeAt);
            connection.freeAt = sentAt + length * 10;
            return {
              queued: sentAt - asked,
              lines: served(`t${id}`, 'GET /', asked, connection.freeAt, { channel, sentAt }),
            };
          });
        const { locks, requests } = reportOf(LOOP, ...calls.map(({ lines }) => lines));
        const queuedMs = sum(calls, ({ queued }) => queued);
        expect(sum(locks, ({ waitMs }) => waitMs)).toBe(queuedMs);
        expect(sum(requests[0].causes, ({ kind, ms }) => (kind === 'lock' ? ms : 0))).toBeCloseTo(
          queuedMs / calls.length,
        );
      }),
      { numRuns: 60 },
    );
  });
});

describe('a pool whose calls starve', () => {
  const ASK = 'get a.js:1 > connect /node_modules/db/index.js';
  const starving = (task: string, at: number): Line[] => [
    ...request(task, 'GET /b', at, Infinity)[0],
    [at, 'StepBegin', { task, thread: 'main' }],
    [at, 'StepEnd', { thread: 'main', stack: ASK }],
  ];

  test('was leaked by the last users of its connections, where they took them', () => {
    const used = { stack: 'get a.js:2 > query /node_modules/db/index.js' };
    const { findings, openWaits } = reportOf(
      LOOP,
      served('a1', 'GET /a', 0, 5, used),
      served('a2', 'GET /a', 10, 15, { ...used, channel: 2 }),
      starving('b', 100),
      [2100, 'Alive'],
    );
    expect(findings).toMatchObject([{ kind: 'pool-leak', site: 'a.js:1', costMs: 2000 }]);
    expect(findings[0].summary).toContain('because GET /a took 2 at a.js:1 and went on without');
    expect(openWaits).toEqual([
      { name: 'GET /b', count: 1, site: 'a.js:1', what: 'connections to db:1', longestMs: 2000 },
    ]);
  });

  test('was taken twice, if its holders are among those who starve', () => {
    const asksAgain = (id: number): Line[] => [
      ...request(`r${id}`, 'GET /a', id, Infinity)[0],
      ...call(`r${id}`, id, 10, { channel: id }),
      [10, 'Task', { task: `inner${id}`, parent: `r${id}` }],
      ...step(`r${id}`, 10, 10, ['Join', { stack: 'get a.js:9' }]),
      [20, 'StepBegin', { task: `inner${id}`, thread: 'main' }],
      [20, 'StepEnd', { thread: 'main', stack: 'fee a.js:4 > query /node_modules/db/index.js' }],
    ];
    expect(findingsOf(LOOP, asksAgain(1), asksAgain(2), [2020, 'Alive'])).toMatchObject([
      { kind: 'pool-taken-twice', site: 'a.js:4' },
    ]);
  });
});

describe('waits that others end', () => {
  const GET =
    'work a.py:3 > Pool.checkout /site-packages/orm/pool.py:9 > Condition.wait /lib/python3.11/threading.py:1';
  const CONDITION: Line = [0, 'Resource', { id: 'free', kind: ResourceKind.Condition }];
  const woken = (actor: string, from: number, to: number, waker: string): Line[] => [
    [from, 'Wait', { actor, resource: 'free', stack: GET }],
    [to, 'Resume', { actor, waker }],
  ];

  test('one at a time, as each is done, are a pool that those others held', () => {
    const model = traceOf(
      threads('a', 'b', 'c'),
      CONDITION,
      woken('b', 10, 200, 'a'),
      woken('c', 20, 400, 'b'),
    );
    expect(holdsOf(model, 'Pool of orm')).toEqual(['a 10-200', 'b 200-400']);
  });

  test('all at once, or always from one side, are a signal', () => {
    const kinds = (...lines: Line[][]) =>
      reportOf(threads('a', 'b', 'c'), CONDITION, ...lines).locks.map(({ kind }) => kind);
    expect(kinds(woken('b', 10, 200, 'a'), woken('c', 20, 200, 'a'))).toEqual(['condition']);
    expect(kinds(woken('b', 10, 200, 'a'), woken('b', 220, 400, 'a'))).toEqual(['condition']);
  });

  test('at a queue are a pool only if those who take put back', () => {
    const use = (actor: string, at: number, method: string): Line => [
      at,
      'Signal',
      {
        actor,
        resource: 'idle',
        stack: `work a.py:1 > Queue.${method} /lib/python3.11/queue.py:1`,
      },
    ];
    const kindsWith = (first: string, second: string) =>
      reportOf(
        threads('a', 'b', 'producer'),
        [0, 'Resource', { id: 'idle', kind: ResourceKind.Queue }],
        [use('a', 1, 'get'), use(first, 300, 'put'), use('b', 301, 'get'), use(second, 400, 'put')],
        wait('b', 'idle', 10, 300),
      ).locks.map(({ kind }) => kind);
    expect(kindsWith('a', 'b')).toEqual(['pool']);
    expect(kindsWith('producer', 'producer')).toEqual(['queue']);

    const endOfLastLoan = (...later: Line[][]) =>
      traceOf(
        threads('a', 'b', 'producer'),
        [0, 'Resource', { id: 'idle', kind: ResourceKind.Queue }],
        [1, 2, 3, 4, 5].flatMap((at) => [use('a', at, 'get'), use('a', at + 0.5, 'put')]),
        [use('a', 8, 'get')],
        wait('b', 'idle', 9, Infinity),
        ...later,
        [900, 'Alive'],
      ).holds.end.at(-1);
    expect(endOfLastLoan()).toBe(900);
    expect(endOfLastLoan([use('producer', 300, 'put')])).toBe(300);
    // A waiter was served with no use on record, so the uses are no longer being recorded.
    expect(endOfLastLoan(wait('producer', 'idle', 300, 400))).toBe(8);
  });
});

describe('a full semaphore', () => {
  const batch = (waiter: string, ownMs: number, outcome = Outcome.Done) =>
    reportOf(
      LOOP,
      [0, 'Resource', { id: 'limit', kind: ResourceKind.Semaphore, capacity: 2 }],
      ['one', 'two'].flatMap((task): Line[] => [
        [0, 'Task', { task, name: 'download', kind: ActorKind.Job }],
        ...hold(task, 'limit', 0, 600),
      ]),
      [0, 'Task', { task: 'next', name: waiter, kind: ActorKind.Job }],
      [0, 'Wait', { actor: 'next', resource: 'limit', stack: 'a.py:9' }],
      [600, 'Resume', { actor: 'next', outcome }],
      outcome === Outcome.Done ? hold('next', 'limit', 600, 600 + ownMs) : [],
    );

  test('is a note in a batch, whose cost is no sum over its waiters', () => {
    expect(batch('download', 600)).toMatchObject({
      findings: [],
      notes: [{ kind: 'pool-saturated', costMs: 600 }],
    });
  });

  test('is a finding if quick work of another kind waits, or a waiter runs out of time', () => {
    for (const report of [batch('lookup', 2), batch('download', 600, Outcome.TimedOut)]) {
      expect(report).toMatchObject({ findings: [{ kind: 'pool-saturated' }], notes: [] });
    }
  });
});

test.each([
  ['works', [], ['worker thread of db']],
  [
    'only listens',
    [
      [10, 'Io', { actor: 'Thread-1' }],
      [300, 'Resume', { actor: 'Thread-1' }],
    ],
    [],
  ],
] as [string, Line[], string[]][])("calls queue for a library's thread that %s", (_, io, pools) => {
  const stack = 'get a.py:3 > Connection.execute /site-packages/db/core.py:9';
  const asks = (actor: string, from: number, to: number): Line[] => [
    [from, 'Join', { actor, stack }],
    [to, 'Resume', { actor, waker: 'Thread-1' }],
  ];
  const { locks } = reportOf(
    [0, 'Process', { pid: 1, runtime: 'Python 3.11' }],
    threads('a', 'b'),
    [0, 'Thread', { thread: 'Thread-1', parent: 'a' }],
    io,
    asks('b', 1, 2),
    asks('a', 10, 300),
    asks('b', 100, 301),
  );
  expect(locks.map(({ name }) => name)).toEqual(pools);
});

describe('a lock inside a peer', () => {
  const at = (line: number) => `get a.js:${line} > query /node_modules/db/index.js`;
  /** It uses a connection, stays away from it for 400 ms, and comes back. */
  const holder = (id: number, from: number): Line[] => {
    const [task, channel] = [`holder${id}`, 1000 + id];
    const [begin, end] = request(task, 'GET /buy', from, from + 404);
    return [
      ...begin,
      ...call(task, from, from + 2, { stack: at(1), channel }),
      ...call(task, from + 2, from + 402, {
        stack: at(2),
        peer: 'bank:1',
        channel: channel + 1000,
      }),
      ...call(task, from + 402, from + 404, { stack: at(3), channel }),
      ...end,
    ];
  };
  const waiter = (id: number, from: number, to: number) =>
    served(`waiter${id}`, 'GET /stock', from, to, { stack: at(9), channel: 1 + id });

  test("is found where slow calls end as another's transaction does", () => {
    const rounds = [1, 2, 3].flatMap((id) => [
      holder(id, id * 1000),
      waiter(id, id * 1000 + 100, id * 1000 + 405),
    ]);
    expect(findingsOf(LOOP, waiter(0, 0, 2), ...rounds)[0]).toMatchObject({
      kind: 'lock-held-waiting',
      site: 'a.js:2',
      summary: expect.stringMatching(
        /holds a lock inside db:1 \(inferred\).* kept GET \/stock waiting/,
      ),
    });
  });

  test('is not found where slow calls end when they will, however many transactions there are', () => {
    fc.assert(
      fc.property(fc.nat(), fc.integer({ min: 1, max: 300 }), (seed, holders) => {
        const times = fc.sample(fc.noBias(fc.integer({ min: 10, max: 3000 })), {
          seed,
          numRuns: holders + 40,
        });
        const { locks } = reportOf(
          LOOP,
          waiter(0, 0, 2),
          ...times.slice(40).map((from, id) => holder(id, from)),
          ...times
            .slice(0, 20)
            .map((from, id) => waiter(id + 1, from, from + 100 + times[20 + id] / 10)),
        );
        expect(locks.map(({ name }) => name)).not.toContain('lock inside db:1');
      }),
      { numRuns: 30 },
    );
  });
});
