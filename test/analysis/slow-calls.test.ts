import { expect, test } from 'vitest';
import { ActorFlag, ActorKind, Between, NoticeKind } from '../../core/format/vocabulary';
import type { Line } from '../support/trace';
import { call, findingsOf, kindsOf, LOOP, request, served, step } from './lines';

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
