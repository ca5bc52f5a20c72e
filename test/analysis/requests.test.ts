import { sum } from 'd3-array';
import { describe, expect, test } from 'vitest';
import { analyse } from '../../core/analysis/analyse';
import { explainWait } from '../../core/analysis/causes/wait-chain';
import { toReport } from '../../core/analysis/report';
import {
  ActorFlag,
  ActorKind,
  Between,
  Feature,
  Outcome,
  ResourceKind,
} from '../../core/format/vocabulary';
import { actorNamed, eventsOf, fileOf, type Line, modelOf } from '../support/trace';
import {
  call,
  findingsOf,
  inOrder,
  LOOP,
  reportOf,
  request,
  served,
  step,
  tasks,
  threads,
} from './lines';

const FETCH = 'quote app.js:13 > fetch node:fetch';

/** A hundred requests of 14 ms, of which every twentieth waits 891 ms longer for its second call. */
const QUOTES = Array.from({ length: 100 }, (_, id): Line[] => {
  const [task, at, slow] = [`t${id}`, id * 1000, id % 20 === 0 ? 891 : 0];
  const [begin, end] = request(task, 'GET /quote/:id', at, at + 14 + slow);
  return [
    ...begin,
    ...call(task, at, at + 9, { stack: 'quote app.js:9 > query /node_modules/db/index.js' }),
    ...call(task, at + 9, at + 14 + slow, { stack: FETCH, peer: '127.0.0.1:8081', channel: 2 }),
    ...end,
  ];
});

describe('a route', () => {
  test('has percentiles, causes that add up, and a sentence on its slow requests', () => {
    const { requests, findings, waits } = reportOf(LOOP, ...QUOTES);
    expect(requests).toMatchObject([
      {
        name: 'GET /quote/:id',
        count: 100,
        durationMs: { p50: 14, p90: 14, p99: 905, max: 905 },
        causes: [
          {
            kind: 'io',
            culprit: 'fetch to 127.0.0.1:8081',
            site: 'app.js:13',
            ms: expect.closeTo(49.55),
          },
          { kind: 'io', culprit: 'db.query to db:1', site: 'app.js:9', ms: expect.closeTo(9) },
        ],
        summary:
          'The slowest 5% of GET /quote/:id take 905 ms, against 14.0 ms. 100% of the difference is fetch to 127.0.0.1:8081 at app.js:13.',
      },
    ]);
    expect(requests[0].slowCauses[0]).toMatchObject({ site: 'app.js:13', ms: expect.closeTo(891) });
    expect(findings).toMatchObject([
      { kind: 'slow-call', site: 'app.js:13', costMs: expect.closeTo(5 * 896) },
    ]);
    expect(waits[0]).toEqual({
      site: 'app.js:13',
      what: 'fetch to 127.0.0.1:8081',
      kind: 'io',
      count: 100,
      totalMs: 4955,
      longestMs: 896,
    });
  });

  test('with too many requests to split them all still has causes that add up to its mean', () => {
    const lines = Array.from({ length: 4100 }, (_, id) =>
      served(`t${id}`, 'GET /', id * 20, id * 20 + 1 + (id % 17)),
    );
    const [{ causes, meanMs }] = reportOf(LOOP, lines.flat()).requests;
    expect(meanMs).toBeCloseTo(sum(lines, (_, id) => 1 + (id % 17)) / 4100, 9);
    expect(sum(causes, ({ ms }) => ms)).toBeCloseTo(meanMs, 9);
  });

  test('counts what failed and what never ended, and the time in the socket apart', () => {
    const [{ count, failed, unfinished, durationMs, socketMs }] = reportOf(
      threads('worker'),
      [100, 'Request', { actor: 'worker', name: 'GET /1', arrivedAt: 70 }],
      [101, 'Route', { actor: 'worker', name: 'GET /:id' }],
      [110, 'Response', { actor: 'worker', status: 503 }],
      [200, 'Request', { actor: 'worker', name: 'GET /:id' }],
      [700, 'Alive'],
    ).requests;
    expect([count, failed, unfinished, durationMs.max, socketMs?.max]).toEqual([2, 1, 1, 500, 30]);
  });

  test("is also made of a pool's jobs and of the API's spans", () => {
    const { jobs, spans, requests } = reportOf(
      threads('worker'),
      [0, 'Resource', { id: 'pool', kind: ResourceKind.Pool, capacity: 1 }],
      [0, 'Serve', { thread: 'worker', resource: 'pool' }],
      [0, 'Task', { task: 'resize', kind: ActorKind.Job, stack: 'a.py:1' }],
      [30, 'StepBegin', { task: 'resize', thread: 'worker' }],
      [35, 'SliceBegin', { actor: 'resize', name: 'decode', id: 1 }],
      [45, 'SliceEnd', { id: 1 }],
      [50, 'StepEnd', { thread: 'worker', next: Between.Done }],
    );
    expect(requests).toEqual([]);
    expect(jobs).toMatchObject([
      {
        name: 'resize',
        causes: [
          { kind: 'lock', ms: 30 },
          { kind: 'work', ms: 20 },
        ],
      },
    ]);
    expect(spans).toMatchObject([{ name: 'decode', durationMs: { max: 10 } }]);
  });
});

test('a call goes on in the request that served it, in another process', () => {
  const features = Feature.Locks | Feature.AllSteps;
  const client = inOrder([
    LOOP,
    served('a', 'GET /page', 0, 500, { stack: FETCH, peer: 'api:80', channel: 40_001 }),
  ]);
  const [begin, end] = request('b', 'GET /api', 10, 490, 40_001);
  const server = inOrder([
    [0, 'Process', { pid: 2, name: 'api', features }],
    LOOP,
    begin,
    call('b', 10, 490, { stack: 'api api.py:5 > execute /site-packages/db/cursor.py' }),
    end,
  ]);
  const model = modelOf(fileOf(eventsOf(client), eventsOf(server)));
  const page = toReport(model, analyse(model)).requests.find(({ name }) => name === 'GET /page');
  expect(page?.causes.map(({ site, ms }) => [site, ms])).toEqual([
    ['api.py:5', 480],
    ['app.js:13', 20],
  ]);
  expect(explainWait(model, actorNamed(model, 'GET /page'), 100).map(({ text }) => text)).toEqual([
    'GET /page waited 500 ms at app.js:13 for fetch to api:80, served as GET /api.',
    'GET /api waited 480 ms at api.py:5 for cursor.execute to db:1.',
  ]);
});

describe('what never ends', () => {
  const kindsAfter = (stack: string, ms: number, ...more: Line[][]) =>
    findingsOf(LOOP, tasks('job'), ...more, call('job', 1000, Infinity, { stack }), [
      1000 + ms,
      'Alive',
    ]).map(({ kind }) => kind);

  test('is a hang if a call expects an answer for a second', () => {
    expect(kindsAfter(FETCH, 1000)).toEqual(['hang']);
    expect(kindsAfter(FETCH, 900)).toEqual([]);
  });

  test('is not said to have nothing behind it, if it began before an attach', () => {
    const [{ summary }] = findingsOf(
      LOOP,
      [0, 'Task', { task: 'job', flags: ActorFlag.Existing }],
      [0, 'Suspend', { actor: 'job', stack: FETCH }],
      [2000, 'Alive'],
    );
    expect(summary).toContain(
      'already waiting when Weft attached, so what it depends on is not known',
    );
  });

  test('is none if the line listens, or has waited about as long before', () => {
    expect(kindsAfter('job a.js:1 > client.subscribe /node_modules/db/index.js', 5000)).toEqual([]);
    expect(kindsAfter(FETCH, 2000, call('job', 0, 900, { stack: FETCH }))).toEqual([]);
  });

  test('is a hang for a request, but not for a stream that has sent its headers', () => {
    const abandoned = (status: number) =>
      findingsOf(
        LOOP,
        request('r', 'GET /events', 0, Infinity)[0],
        step('r', 0, 1, ['Join', { stack: 'a.js:3' }]),
        [2000, 'Response', { actor: 'r', outcome: Outcome.Cancelled, status }],
      );
    expect(abandoned(0)).toMatchObject([{ kind: 'hang', site: 'a.js:3', costMs: 2000 }]);
    expect(abandoned(200)).toEqual([]);
  });

  test('is placed where the awaited thread is stuck, unless the time-out is a poll', () => {
    const joins = (count: number) =>
      findingsOf(
        threads('main', 'worker'),
        [0, 'Io', { actor: 'worker', stack: 'work a.py:7 > get /site-packages/requests/api.py:1' }],
        ...Array.from({ length: count }, (_, at): Line[] => [
          [at * 600, 'Join', { actor: 'main', target: 'worker', stack: 'a.py:20', timeout: 600 }],
          [at * 600 + 600, 'Resume', { actor: 'main', outcome: Outcome.TimedOut }],
        ]),
        [count * 600 + 1, 'Resume', { actor: 'worker' }],
      );
    expect(joins(1)).toMatchObject([{ kind: 'hang', site: 'a.py:7' }]);
    expect(joins(3)).toEqual([]);
  });
});

test('a step that was long only for want of a core is no block, and the machine gets a note', () => {
  const reportWith = (waited: number) =>
    reportOf(
      LOOP,
      request('r', 'GET /', 0, 1000)[0],
      [0, 'CoreWait', { thread: 'main', waited: 0 }],
      step('r', 0, 1000),
      [1000, 'CoreWait', { thread: 'main', waited }],
    );
  expect(reportWith(980)).toMatchObject({
    findings: [],
    notes: [{ kind: 'busy-machine', costMs: 980 }],
  });
  expect(reportWith(10)).toMatchObject({ findings: [{ kind: 'loop-blocked' }], notes: [] });
});

test('a report says what it could not see', () => {
  const spotsWith = (features: number) =>
    reportOf(
      [0, 'Process', { pid: 1, name: 'app', runtime: 'Python 3.11', features }],
      threads('main'),
      [1, 'Mark', { actor: 'main', stack: 'a.py:1' }],
    ).blindSpots;
  const all = 2047 & ~(Feature.Launcher | Feature.Attached);
  expect(spotsWith(all)).toEqual([]);
  expect(spotsWith(all & ~(Feature.Gil | Feature.Peers))).toEqual([
    'Not recorded: the GIL and who is at the other end of I/O.',
  ]);
});

test("a server's first step only sets it up, but a script's may block", () => {
  const setUp: Line[] = [
    ...tasks('script'),
    ...step('script', 0, 300),
    [1, 'Sleep', { actor: 'main', delay: 290, stack: 'script a.py:3' }],
    [291, 'Resume', { actor: 'main' }],
  ];
  expect(reportOf(LOOP, setUp, served('r', 'GET /', 400, 402))).toMatchObject({
    findings: [],
    notes: [{ kind: 'loop-blocked' }],
  });
  expect(findingsOf(LOOP, setUp)).toMatchObject([{ kind: 'loop-blocked' }]);
});
