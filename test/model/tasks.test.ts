import { expect, test } from 'vitest';
import {
  ActorKind,
  Between,
  NESTED_STEP,
  Outcome,
  ResourceKind,
} from '../../core/format/vocabulary';
import { siteOf } from '../../core/model/names';
import { HoldFlag, WaitKind } from '../../core/model/schema';
import { actorNamed, holdsOf, type Line, statesOf, trace } from '../support/trace';

const LOOP: Line[] = [
  [0, 'Thread', { thread: 'main' }],
  [0, 'Resource', { id: 'loop', kind: ResourceKind.Loop }],
  [0, 'Serve', { thread: 'main', resource: 'loop' }],
];
const begin = (ms: number, task: string, more = {}): Line => [
  ms,
  'StepBegin',
  { task, thread: 'main', ...more },
];
const end = (ms: number, next = Between.Unknown, stack?: string): Line => [
  ms,
  'StepEnd',
  { thread: 'main', next, stack },
];

test('a sleeper is ready from its due time while another task has the loop', () => {
  const model = trace(
    ...LOOP,
    [0, 'Task', { task: 'beat' }],
    [0, 'Task', { task: 'hog' }],
    begin(1, 'beat'),
    [1, 'Sleep', { actor: 'beat', delay: 10 }],
    end(2),
    begin(3, 'hog'),
    end(30, Between.Done),
    begin(30, 'beat'),
    end(31, Between.Done),
  );
  expect(statesOf(model, 'beat')).toEqual([
    'ready 0-1',
    'running 1-2',
    'sleeping 2-11',
    'ready 11-30',
    'running 30-31',
  ]);
  expect(holdsOf(model, 'loop')).toEqual(['beat 1-2', 'hog 3-30', 'beat 30-31']);
  expect(statesOf(model, 'main')).toEqual(['I/O 0-1', 'running 1-2', 'I/O 2-3', 'running 3-31']);
});

test('an interval is due again one period after each start', () => {
  const model = trace(
    ...LOOP,
    [0, 'Task', { task: 'tick', kind: ActorKind.Interval }],
    [0, 'Sleep', { actor: 'tick', delay: 10 }],
    begin(12, 'tick'),
    end(13),
    [40, 'Alive'],
  );
  expect(statesOf(model, 'tick')).toEqual([
    'sleeping 0-10',
    'ready 10-12',
    'running 12-13',
    'sleeping 13-22',
    'ready 22-40',
  ]);
});

test('a nested step takes the loop and gives it back', () => {
  const model = trace(
    ...LOOP,
    [0, 'Task', { task: 'outer' }],
    begin(1, 'outer'),
    [2, 'Task', { task: 'inner' }],
    begin(2, 'inner', { was: NESTED_STEP }),
    end(4, Between.Done),
    end(5, Between.Done),
  );
  expect(holdsOf(model, 'loop')).toEqual(['outer 1-2', 'inner 2-4', 'outer 4-5']);
  expect([...model.holds.count]).toEqual([1, 1, 0]);
});

test('the next step explains an await, and its waker is what was awaited', () => {
  const model = trace(
    ...LOOP,
    [0, 'Task', { task: 'parent' }],
    [0, 'Task', { task: 'child' }],
    begin(0, 'parent'),
    end(1, Between.Unknown, 'main /app/a.js:4 > run /app/node_modules/lib.js:9'),
    begin(1, 'child'),
    end(6, Between.Done),
    begin(8, 'parent', { waker: 'child', readyAt: 6 }),
    end(9),
    begin(15, 'parent', { was: Between.Io }),
    end(16),
    [20, 'Alive'],
  );
  expect(statesOf(model, 'parent').slice(1)).toEqual([
    'blocked 1-6',
    'ready 6-8',
    'running 8-9',
    'I/O 9-15',
    'running 15-16',
    'unknown 16-20',
  ]);
  expect([model.waits.kind[0], model.waits.target[0]]).toEqual([
    WaitKind.Join,
    actorNamed(model, 'child'),
  ]);
  expect(siteOf(model, model.waits.stack[0])).toBe('/app/a.js:4');
});

test('a wait that was satisfied is not cancelled by the next one', () => {
  const { waits } = trace(
    ...LOOP,
    [0, 'Resource', { id: 'pool', kind: ResourceKind.Pool }],
    [0, 'Task', { task: 'job', kind: ActorKind.Job }],
    [0, 'Wait', { actor: 'job', resource: 'pool' }],
    [4, 'Wake', { actor: 'job' }],
    [4, 'Io', { actor: 'job', name: 'pbkdf2' }],
    [9, 'End', { actor: 'job' }],
  );
  expect([...waits.outcome]).toEqual([Outcome.Done, Outcome.Cancelled]);
});

test('a step that never ended is open', () => {
  const { holds } = trace(...LOOP, [0, 'Task', { task: 'spin' }], begin(1, 'spin'), [90, 'Alive']);
  expect([holds.end[0], holds.flags[0]]).toEqual([90, HoldFlag.Step | HoldFlag.Open]);
});
