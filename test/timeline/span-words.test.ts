/** What a wait is called on the timeline claims no more than the trace shows. */
import { expect, test } from 'vitest';
import { ActorKind, Between, ResourceKind, WaitReason } from '../../core/format/vocabulary';
import { State } from '../../core/model/schema';
import { spanWords } from '../../renderer/worker/subjects/span-words';
import { spanTones } from '../../renderer/worker/tones';
import { actorNamed, type Line, trace } from '../support/trace';

function wordsOf(...lines: Line[]): string[] {
  const threads = ['main', 'worker'].map((thread): Line => [0, 'Thread', { thread }]);
  const model = trace(...threads, ...lines, [100, 'Finish']);
  return spanWords(model, model.spans.state.indexOf(State.Blocked));
}

test('a thread waits for threads or for a result, and never for a task', () => {
  const joins = (fields: object) => wordsOf([10, 'Join', { actor: 'main', ...fields }])[0];
  expect(joins({ target: 'worker' })).toBe('waits for worker to end');
  expect(joins({ stack: '_shutdown threading.py:1590' })).toBe(
    'waits for the other threads to end',
  );
  expect(joins({ stack: 'as_completed _base.py:243' })).toBe('waits for a result');
});

test('a task waits for the one that woke it to end only if that one did', () => {
  const awaits = (next: Between, waker = 'child') =>
    wordsOf(
      [0, 'Task', { task: 'parent', kind: ActorKind.Coroutine }],
      [0, 'Task', { task: 'child', kind: ActorKind.Coroutine }],
      [1, 'StepBegin', { task: 'parent', thread: 'main' }],
      [2, 'StepEnd', { thread: 'main', next: Between.Blocked }],
      [3, 'StepBegin', { task: 'child', thread: 'main' }],
      [4, 'StepEnd', { thread: 'main', next }],
      [5, 'StepBegin', { task: 'parent', thread: 'main', was: Between.Blocked, waker }],
    )[0];
  expect(awaits(Between.Done)).toBe('waits for child to end');
  expect(awaits(Between.Io)).toBe('waits for child');
  expect(awaits(Between.Io, 'parent')).toBe('waits for a result');
});

test('a signal names who gave it, and is not called blocked', () => {
  expect(
    wordsOf(
      [0, 'Resource', { id: 'loaded', kind: ResourceKind.Event }],
      [10, 'Wait', { actor: 'main', resource: 'loaded' }],
      [20, 'Resume', { actor: 'main', waker: 'worker' }],
    ),
  ).toEqual(['waits for worker, through loaded', 'waits for worker', 'waits']);
});

test('a step that is stuck in a call is not said to run', () => {
  const stuck = (kind: ResourceKind) => {
    const model = trace(
      [0, 'Thread', { thread: 'worker' }],
      [0, 'Resource', { id: 'home', kind, capacity: 1 }],
      [0, 'Serve', { thread: 'worker', resource: 'home' }],
      [0, 'Task', { task: 'report' }],
      [0, 'StepBegin', { task: 'report', thread: 'worker' }],
      [1, 'Io', { actor: 'worker', name: 'recv' }],
      [99, 'Resume', { actor: 'worker' }],
      [100, 'StepEnd', { thread: 'worker', next: Between.Done }],
      [100, 'Finish'],
    );
    const span = model.index.spansByActor.of(actorNamed(model, 'report')).at(-1)!;
    return [spanWords(model, span)[0], spanTones(model)[span]];
  };
  expect(stuck(ResourceKind.Pool)).toEqual(['I/O: recv', State.Io]);
  expect(stuck(ResourceKind.Loop)).toEqual(['keeps the loop, I/O: recv', State.Running]);
});

test('a worker waits for work until it is woken, and then for its turn', () => {
  const model = trace(
    [0, 'Thread', { thread: 'worker' }],
    [0, 'Resource', { id: 'jobs', kind: ResourceKind.Queue }],
    [10, 'Wait', { actor: 'worker', resource: 'jobs', reason: WaitReason.Work }],
    [20, 'Wake', { actor: 'worker' }],
    [90, 'Resume', { actor: 'worker' }],
    [100, 'Finish'],
  );
  const wordsIn = (state: State) => spanWords(model, model.spans.state.indexOf(state))[0];
  expect([State.Blocked, State.Ready].map(wordsIn)).toEqual(['waits for work', 'ready']);
});

test('a pool is filled rather than held, and a namesake is another', () => {
  const [words] = wordsOf(
    [0, 'Thread', { thread: 'twin', name: 'main' }],
    [0, 'Resource', { id: 'workers', kind: ResourceKind.Pool, capacity: 1 }],
    [5, 'Acquire', { actor: 'twin', resource: 'workers' }],
    [10, 'Wait', { actor: 'main', resource: 'workers' }],
  );
  expect(words).toBe('waits for workers, filled by another main');
});
