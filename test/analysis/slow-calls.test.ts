import { expect, test } from 'vitest';
import {
  ActorFlag,
  ActorKind,
  Between,
  NoticeKind,
  PeerKind,
  ResourceKind,
} from '../../core/format/vocabulary';
import type { Line } from '../support/trace';
import {
  call,
  findingsOf,
  kindsOf,
  LOOP,
  reportOf,
  request,
  served,
  sleep,
  step,
  threads,
} from './lines';

const times = (count: number, lines: (at: number) => Line[]) =>
  Array.from({ length: count }, (_, at) => lines(at));

test("a library's pause before it tries again is placed on the call that it holds up", () => {
  const backsOff = (id: number): Line[] => {
    const [task, timer, at] = [`t${id}`, `retry${id}`, id * 2000];
    const [begin, end] = request(task, 'GET /', at, at + 1000);
    return [
      ...begin,
      [
        at,
        'Join',
        { actor: task, target: timer, stack: 'add a.js:4 > lock /node_modules/lock/index.js' },
      ],
      [at, 'Task', { task: timer, kind: ActorKind.Timer, parent: task, flags: ActorFlag.Internal }],
      [at, 'Sleep', { actor: timer, delay: 1000, stack: 'retry /node_modules/retry/index.js:9' }],
      ...step(timer, at + 1000, at + 1000),
      [at + 1000, 'Wake', { actor: task, waker: timer }],
      ...end,
    ];
  };
  expect(findingsOf(LOOP, ...times(3, backsOff))).toMatchObject([
    { site: 'a.js:4', summary: expect.stringContaining('100% of that was a sleep inside lock at') },
  ]);
});

test('slow calls that each open a connection are told so', () => {
  const adviceWith = (channel: (at: number) => number) =>
    findingsOf(
      LOOP,
      ...times(6, (at) =>
        served(`t${at}`, 'GET /', at * 500, at * 500 + 300, { channel: channel(at) }),
      ),
    )[0].advice;
  expect(adviceWith((at) => at + 1)).toMatch(/new connection/);
  expect(adviceWith((at) => 1 + (at % 2))).not.toMatch(/new connection/);
});

test('calls in a row are a hint only if they are slow as a rule', () => {
  const kindsWith = (slowOnes: number) =>
    kindsOf(
      LOOP,
      ...times(10, (id) => {
        const [task, at, ms] = [`t${id}`, id * 1000, id < slowOnes ? 60 : 1];
        const [begin, end] = request(task, 'GET /', at, at + 3 * ms);
        const stack = (line: number) => `get a.js:${line} > query /node_modules/db/index.js`;
        const calls = [0, 1, 2].flatMap((nth) =>
          call(task, at + nth * ms, at + (nth + 1) * ms, { stack: stack(nth + 1) }),
        );
        return [...begin, ...calls, ...end];
      }),
    );
  expect(kindsWith(5)).toEqual(['serial-awaits']);
  expect(kindsWith(1)).toEqual([]);
});

test('calls in a row are no hint on a connection that another call handed over', () => {
  const kindsWith = (opener: string) =>
    kindsOf(
      LOOP,
      served('first', 'GET /', 0, 1, { stack: `get a.js:9 > ${opener} /node_modules/db/index.js` }),
      ...times(3, (id) => {
        const [task, at] = [`t${id}`, 1000 + id * 1000];
        const [begin, end] = request(task, 'GET /', at, at + 180);
        const calls = [0, 1, 2].flatMap((nth) =>
          call(task, at + nth * 60, at + (nth + 1) * 60, {
            stack: `get a.js:${nth + 1} > query /node_modules/db/index.js`,
          }),
        );
        return [...begin, ...calls, ...end];
      }),
    );
  expect(kindsWith('query')).toEqual(['serial-awaits']);
  expect(kindsWith('connect')).toEqual([]);
});

test('one slow request is a note, unless it takes a second', () => {
  const reportWith = (ms: number) =>
    reportOf(LOOP, served('a', 'GET /', 0, 5), served('b', 'GET /', 100, 100 + ms));
  expect(reportWith(700)).toMatchObject({ findings: [], notes: [{ kind: 'slow-call' }] });
  expect(reportWith(1200)).toMatchObject({ findings: [{ kind: 'slow-call' }], notes: [] });
});

test("a call that is never answered and has no line gets that of its route's other calls", () => {
  const [begin] = request('hung', 'GET /', 100, Infinity);
  const siteWith = (...others: string[]) =>
    findingsOf(
      LOOP,
      ...others.map((stack, at) => served(`t${at}`, 'GET /', at * 10, at * 10 + 5, { stack })),
      begin,
      [100, 'Io', { actor: 'hung' }],
      [100, 'Peer', { actor: 'hung', kind: PeerKind.Network, peer: 'db:1', channel: 7 }],
      [3000, 'Alive'],
    )[0].site;
  expect(siteWith('get a.js:1', 'get a.js:1')).toBe('a.js:1');
  expect(siteWith('get a.js:1', 'get a.js:2')).toBeUndefined();
});

test("a request that waits for news is not slowed by the timer of a library's thread that brings it", () => {
  const follows = (id: number): Line[] => {
    const [actor, at] = [`follower${id}`, id * 1000];
    const stack = 'tail a.py:3 > Condition.wait /usr/lib/python3.11/threading.py:320';
    return [
      [at, 'Thread', { thread: actor }],
      [at, 'Request', { actor, name: 'GET /tail' }],
      [at, 'Wait', { actor, resource: 'news', stack }],
      ...sleep('monitor', at, 600 + id, 'run /site-packages/web/plugins.py:9'),
      [at + 601 + id, 'Signal', { actor: 'monitor', resource: 'news' }],
      [at + 601 + id, 'Resume', { actor }],
      [at + 602 + id, 'Response', { actor, status: 200 }],
    ];
  };
  const news: Line = [0, 'Resource', { id: 'news', kind: ResourceKind.Condition }];
  expect(kindsOf(threads('monitor'), news, ...times(3, follows))).toEqual([]);
});

test('a socket keeps a program alive only if little happens on it', () => {
  const kindsWith = (callbacks: number) =>
    kindsOf(
      LOOP,
      [0, 'Task', { task: 'socket callback', kind: ActorKind.Callback, flags: ActorFlag.Internal }],
      [300, 'Notice', { kind: NoticeKind.KeepsAlive, actor: 'main', name: 'socket' }],
      ...times(callbacks, (at) => [
        [10 + at * 50, 'StepBegin', { task: 'socket callback', thread: 'main' }],
        [11 + at * 50, 'StepEnd', { thread: 'main', next: Between.Idle }],
      ]),
      [3000, 'Finish'],
    );
  expect(kindsWith(3)).toEqual(['kept-alive']);
  expect(kindsWith(50)).toEqual([]);
});

test('a blocked loop names the request that lay unread meanwhile', () => {
  const [begin, end] = request('report', 'GET /report', 0, 500);
  const [found] = findingsOf(
    LOOP,
    begin,
    [0, 'StepBegin', { task: 'report', thread: 'main' }],
    end,
    [500, 'Task', { task: 'health' }],
    [500, 'Request', { actor: 'health', name: 'GET /health', arrivedAt: 100 }],
    [501, 'Response', { actor: 'health' }],
    step('health', 500, 501),
  );
  expect(found.summary).toContain('That kept a request to GET /health unread for 400 ms.');
});
