import { expect, test } from 'vitest';
import { criticalPath } from '../../core/analysis/causes/critical-path';
import { CAUSE_NAMES } from '../../core/analysis/causes/cause';
import { explainWait } from '../../core/analysis/causes/wait-chain';
import { Between, Outcome } from '../../core/format/vocabulary';
import type { Model } from '../../core/model/model';
import { actorName } from '../../core/model/names';
import { actorNamed, eventsOf, fileOf, modelOf } from '../support/trace';
import { hold, locks, LOOP, step, tasks, threads, told, traceOf, wait } from './lines';

const why = (model: Model, name: string, time?: number) =>
  explainWait(model, actorNamed(model, name), time).map(({ text }) => text);

const pathOf = (model: Model, name: string) =>
  criticalPath(model, actorNamed(model, name)).segments.map(
    ({ actor, cause, start, end }) =>
      `${actorName(model, actor)} ${CAUSE_NAMES[cause]} ${start}-${end}`,
  );

const request = traceOf(
  LOOP,
  threads('worker', 'indexer'),
  locks('index'),
  tasks('request'),
  step('request', 0, 10, ['Join', { target: 'worker', stack: 'a.py:3' }]),
  hold('indexer', 'index', 5, 200),
  [200, 'Sample', { thread: 'indexer', stack: 'rebuild b.py:8', weight: 195 }],
  wait('worker', 'index', 20, 200),
  [210, 'End', { actor: 'worker' }],
  [205, 'Task', { task: 'other' }],
  step('other', 205, 230),
  [210, 'Wake', { actor: 'request', waker: 'worker' }],
  step('request', 230, 240),
);

test('a chain goes from a task through a thread and a lock to the code that ran', () => {
  expect(why(request, 'request')).toEqual([
    'request waited 200 ms at a.py:3 for worker.',
    'worker waited 180 ms at a.py:5 for index held by indexer.',
    'indexer ran for 180 ms in rebuild at b.py:8.',
  ]);
});

test('a join at exit, a join that timed out and a job’s own I/O are told as what they are', () => {
  const model = traceOf(
    threads('main', 'impatient', 'worker', 'fs'),
    [0, 'Join', { actor: 'main', stack: '_shutdown threading.py:1590' }],
    [0, 'Join', { actor: 'impatient', target: 'worker', timeout: 50, stack: 'a.py:3' }],
    [0, 'Io', { actor: 'fs', name: 'fs' }],
    [50, 'Resume', { actor: 'impatient', outcome: Outcome.TimedOut }],
    [100, 'Resume', { actor: 'main' }],
    [100, 'Resume', { actor: 'fs' }],
  );
  expect(why(model, 'main')).toEqual(['main waited 100 ms at exit for the other threads to end.']);
  expect(why(model, 'impatient')).toEqual([
    'impatient waited 50.0 ms at a.py:3 for worker, until its time limit.',
    'worker ran for 50.0 ms.',
  ]);
  expect(why(model, 'fs', 10)).toEqual(['fs waited 100 ms for I/O.']);
});

test('a time picks the wait, and a step stands for the wait before it', () => {
  expect(why(request, 'request', 220)).toEqual([
    'request waited 20.0 ms at a.py:3 for the event loop kept by other.',
    'other ran for 20.0 ms.',
  ]);
  expect(why(request, 'request', 235)).toEqual(why(request, 'request'));
});

test('a critical path runs through what was waited for', () => {
  expect(pathOf(request, 'request')).toEqual([
    'request work 0-10',
    'worker work 10-20',
    'worker lock 20-200',
    'worker work 200-210',
    'request loop 210-230',
    'request work 230-240',
  ]);
  const { causes } = criticalPath(request, actorNamed(request, 'request'));
  expect(told(request, causes)).toEqual(['lock indexer 180', 'work 40', 'loop other 20']);
});

test('both cross from one process to another along a message', () => {
  const model = modelOf(
    fileOf(
      eventsOf([
        ...LOOP,
        ...tasks('parent'),
        [0, 'StepBegin', { task: 'parent', thread: 'main' }],
        [1, 'StepEnd', { thread: 'main', next: Between.Io }],
        [100, 'StepBegin', { task: 'parent', thread: 'main' }],
        [100, 'Receive', { actor: 'parent', channel: 'ipc', number: 1 }],
        [101, 'StepEnd', { thread: 'main', next: Between.Done }],
      ]),
      eventsOf([
        [0, 'Process', { pid: 2, name: 'child' }],
        ...threads('child'),
        [98, 'Send', { actor: 'child', channel: 'ipc', number: 1 }],
        [99, 'End', { actor: 'child' }],
      ]),
    ),
  );
  expect(why(model, 'parent', 50)).toEqual([
    'parent waited 99.0 ms for a message from child.',
    'child ran for 97.0 ms.',
  ]);
  expect(pathOf(model, 'parent')).toEqual([
    'parent work 0-1',
    'child work 1-98',
    'parent io 98-100',
    'parent work 100-101',
  ]);
});

test('a holder that comes back again and again is asked about for the whole wait', () => {
  const passes = [0, 10, 20, 30].map((at) => hold('counter', 'x', at, at + 9.9));
  const model = traceOf(
    [0, 'Thread', { thread: 'counter', name: 'job' }],
    [0, 'Thread', { thread: 'waiter', name: 'job' }],
    locks('x'),
    ...passes,
    wait('waiter', 'x', 4.9, 39.9),
  );
  expect(explainWait(model, 1).map(({ text }) => text)).toEqual([
    'job waited 35.0 ms at a.py:5 for x held by another job.',
    'job ran for 35.0 ms.',
  ]);
});

test('a chain stops where a deadlock closes', () => {
  const model = traceOf(
    threads('a', 'b'),
    locks('x', 'y'),
    hold('a', 'x', 0, Infinity),
    hold('b', 'y', 0, Infinity),
    wait('a', 'y', 1, Infinity),
    wait('b', 'x', 1, Infinity),
    [101, 'Alive'],
  );
  expect(why(model, 'a')).toEqual([
    'a waited 100 ms at a.py:5 for y held by b.',
    'b waited 100 ms at a.py:5 for x held by a, which closes the circle.',
  ]);
});
