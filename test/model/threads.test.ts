import { expect, test } from 'vitest';
import { Outcome, ResourceKind } from '../../core/format/vocabulary';
import { Accuracy, HoldFlag } from '../../core/model/schema';
import {
  actorNamed,
  eventsOf,
  fileOf,
  holdsOf,
  type Line,
  modelOf,
  statesOf,
  trace,
} from '../support/trace';

const TWO_THREADS: Line[] = [
  [0, 'Thread', { thread: 'a' }],
  [0, 'Thread', { thread: 'b' }],
  [0, 'Resource', { id: 'mutex', kind: ResourceKind.Lock }],
];

test('a waiter is blocked until the release, then ready until it has the GIL', () => {
  const model = trace(
    ...TWO_THREADS,
    [0, 'GilTake', { thread: 'a' }],
    [0, 'GilWait', { thread: 'b' }],
    [1, 'Acquire', { actor: 'a', resource: 'mutex' }],
    [5, 'GilDrop', { thread: 'a', preempted: 1 }],
    [5, 'GilTake', { thread: 'b' }],
    [6, 'Wait', { actor: 'b', resource: 'mutex' }],
    [6, 'GilDrop', { thread: 'b' }],
    [6, 'GilTake', { thread: 'a' }],
    [10, 'Release', { actor: 'a', resource: 'mutex' }],
    [11, 'GilWait', { thread: 'b' }],
    [16, 'GilDrop', { thread: 'a', preempted: 1 }],
    [16, 'GilTake', { thread: 'b' }],
    [16, 'Resume', { actor: 'b' }],
    [16, 'Acquire', { actor: 'b', resource: 'mutex' }],
    [18, 'Release', { actor: 'b', resource: 'mutex' }],
  );
  expect(statesOf(model, 'b')).toEqual([
    'ready 0-5',
    'running 5-6',
    'blocked 6-11',
    'ready 11-16',
    'running 16-18',
  ]);
  expect(holdsOf(model, 'mutex')).toEqual(['a 1-10', 'b 11-18']);
  expect(holdsOf(model, 'GIL')).toEqual(['a 0-5', 'b 5-6', 'a 6-16', 'b 16-18']);
  const { waits } = model;
  expect([waits.start[0], waits.woken[0], waits.end[0]]).toEqual([6, 10, 16]);
  expect(waits.waker[0]).toBe(actorNamed(model, 'a'));
});

test('without GIL events, the time after the release is ready and marked as inferred', () => {
  const model = trace(
    ...TWO_THREADS,
    [1, 'Acquire', { actor: 'a', resource: 'mutex' }],
    [2, 'Wait', { actor: 'b', resource: 'mutex' }],
    [10, 'Release', { actor: 'a', resource: 'mutex' }],
    [15, 'Resume', { actor: 'b' }],
  );
  expect(statesOf(model, 'b')).toEqual(['running 0-2', 'blocked 2-10', 'ready 10-15']);
  expect(model.spans.accuracy[model.index.spansByActor.of(1)[2]]).toBe(Accuracy.Inferred);
});

test('a wait that timed out was woken by nobody, when it was due', () => {
  const { waits } = trace(
    ...TWO_THREADS,
    [1, 'Wait', { actor: 'b', resource: 'mutex', timeout: 4 }],
    [2, 'Release', { actor: 'a', resource: 'mutex' }],
    [7, 'Resume', { actor: 'b', outcome: Outcome.TimedOut }],
  );
  expect([waits.woken[0], waits.waker[0], waits.outcome[0]]).toEqual([5, -1, Outcome.TimedOut]);
});

test('time without the GIL is I/O, unless the thread computed', () => {
  const model = trace(
    [0, 'Thread', { thread: 'a' }],
    [0, 'GilDrop', { thread: 'a' }],
    [3, 'GilTake', { thread: 'a' }],
    [3, 'GilDrop', { thread: 'a' }],
    [9, 'GilTake', { thread: 'a', computed: 1 }],
  );
  expect(statesOf(model, 'a')).toEqual(['I/O 0-3', 'running 3-9']);
});

test('what is under way at the end stays open for as long as the process lived', () => {
  const { waits, holds, info } = trace(
    ...TWO_THREADS,
    [1, 'Acquire', { actor: 'a', resource: 'mutex' }],
    [2, 'Wait', { actor: 'b', resource: 'mutex' }],
    [500, 'Alive'],
  );
  expect(info.durationMs).toBe(500);
  expect([waits.end[0], waits.outcome[0]]).toEqual([500, Outcome.Open]);
  expect([holds.end[0], holds.flags[0]]).toEqual([500, HoldFlag.Open]);
});

test('dropped events make states unknown and leave no wait open', () => {
  const model = trace(
    ...TWO_THREADS,
    [2, 'Wait', { actor: 'b', resource: 'mutex' }],
    [20, 'Gap', { count: 7, since: 5 }],
    [25, 'Sleep', { actor: 'b', delay: 5 }],
    [30, 'Alive'],
  );
  expect(statesOf(model, 'b')).toEqual([
    'running 0-2',
    'blocked 2-5',
    'unknown 5-25',
    'sleeping 25-30',
  ]);
  expect(model.waits.outcome[0]).toBe(Outcome.Lost);
  expect(model.info.droppedEvents).toBe(7);
  expect(model.info.warnings).toEqual([expect.stringContaining('7 events')]);
});

test('streams of one process share a resource, its waker and their messages', () => {
  const shared: Line[] = [
    [0, 'Process', { pid: 9, name: 'app', key: 'one' }],
    [0, 'Resource', { id: 'cell', kind: ResourceKind.Atomics, key: 'cell 0' }],
  ];
  const waiter = eventsOf([
    ...shared,
    [0, 'Thread', { thread: 'waiter' }],
    [1, 'Wait', { actor: 'waiter', resource: 'cell' }],
    [6, 'Resume', { actor: 'waiter' }],
    [8, 'Receive', { actor: 'waiter', channel: 'port', number: 1 }],
  ]);
  const waker = eventsOf([
    ...shared,
    [0, 'Thread', { thread: 'waker' }],
    [5, 'Signal', { actor: 'waker', resource: 'cell' }],
    [7, 'Send', { actor: 'waker', channel: 'port', number: 1 }],
  ]);
  const model = modelOf(fileOf(waiter, waker));
  const { processes, resources, waits, flows } = model;
  expect([processes.length, resources.length]).toEqual([1, 1]);
  expect([waits.woken[0], waits.waker[0]]).toEqual([5, actorNamed(model, 'waker')]);
  expect([flows.from[0], flows.start[0], flows.to[0], flows.end[0]]).toEqual([1, 7, 0, 8]);
});

test('a process ends where another takes over its id', () => {
  const image = (ms: number) =>
    eventsOf([
      [ms, 'Process', { pid: 9 }],
      [50, 'Alive'],
    ]);
  expect(modelOf(fileOf(image(0), image(20))).processes.map(({ end }) => end)).toEqual([20, 50]);
});
