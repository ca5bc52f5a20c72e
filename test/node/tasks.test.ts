import { expect, test } from 'vitest';
import { ActorFlag, ActorKind, Outcome } from '../../core/format/vocabulary';
import { State, WaitKind } from '../../core/model/schema';
import { shareRun } from '../support/shared-run';
import {
  hottestLine,
  observe,
  type Observed,
  onEachNode,
  program,
  reportOf,
  total,
  where,
} from './facts';

onEachNode('tasks', (node) => {
  let run: Observed;
  let measured: { lateMs: number; childMs: number };
  shareRun(async () => {
    run = await observe([node, '--expose-gc', program('tasks.js')]);
    measured = JSON.parse(run.stdout);
  });

  test('a chain of awaits is one task, named after its outermost function', () => {
    const outer = { kind: ActorKind.Coroutine, at: 'outer', outcome: Outcome.Done };
    expect(where(run.actors, { name: 'outer' })).toMatchObject([outer, outer]);
    expect(where(run.actors, { name: 'inner' })).toEqual([]);
    expect(where(run.actors, { name: 'async function' })).toEqual([]);
    expect(where(run.actors, { name: 'forgotten' })).toHaveLength(1);
    expect(where(run.actors, { name: 'main', kind: ActorKind.Coroutine })).toHaveLength(1);
  });

  test('a task sleeps and waits for I/O on the lines that it awaits', () => {
    const sleeps = where(run.waits, { actor: 'outer', kind: WaitKind.Sleep });
    expect(sleeps.map(({ timeout }) => timeout).sort()).toEqual([2, 2, 3, 3, 4, 4]);
    expect(where(sleeps, { timeout: 3 })[0].at).toBe('nap');
    expect(where(sleeps, { timeout: 4 })[0].at).toBe('abortable');
    expect(where(run.waits, { actor: 'outer', kind: WaitKind.Io, at: 'promised' })).not.toEqual([]);
  });

  test('a step knows who woke it', () => {
    expect(where(run.steps, { actor: 'main', waker: 'outer' })).toHaveLength(2);
    expect(where(run.steps, { actor: 'onTick' })).toMatchObject([{ waker: 'main' }]);
    expect(where(run.steps, { actor: 'hog' })).toHaveLength(1);
  });

  test('time spent ready is what the task measured', () => {
    const readyMs = total(where(run.spans, { actor: 'lateSleeper', state: State.Ready }));
    const runningMs = total(where(run.spans, { actor: 'lateSleeper', state: State.Running }));
    expect(readyMs).toBeLessThan(measured.lateMs + 2);
    // The timer may have come due before the immediate ran, on a machine that is slow enough.
    if (measured.lateMs > 140) expect(readyMs + runningMs).toBeGreaterThan(130);
  });

  test('callbacks carry the names of their functions', () => {
    const names = run.steps.map(({ actor }) => actor);
    expect(names).toEqual(
      expect.arrayContaining(['onFile', 'onKey', 'onConnection', 'onGreeting']),
    );
    expect(where(run.actors, { name: 'onTick' })).toMatchObject([{ at: 'tick', flags: 0 }]);
    expect(where(run.actors, { name: 'onMicrotask' })).toMatchObject([{ at: 'microtask' }]);
  });

  test('cleared timers leave no task waiting', () => {
    expect(where(run.actors, { name: 'neverCalled' })).toEqual([]);
    expect(where(run.actors, { name: 'clearedInterval' })).toMatchObject([
      { outcome: Outcome.Cancelled },
    ]);
  });

  test('timers that are armed again are periodic', async () => {
    const { periodic } = await reportOf(run.file);
    expect(where(periodic, { name: 'poll' })).toMatchObject([{ periodMs: 20 }]);
    expect(where(periodic, { name: 'refreshed' })).toMatchObject([{ periodMs: 5 }]);
  });

  test('thousands of tasks of one kind keep their name', () => {
    expect(where(run.actors, { name: 'crowd' })).toHaveLength(12_000);
  });

  test('a long step shows its line', () => {
    const [{ start, end }] = where(run.steps, { actor: 'hog' });
    expect(hottestLine(run.samples.filter(({ time }) => time >= start && time <= end))).toBe(
      'spin',
    );
  });

  test('the top level of an ES module runs as the main script', () => {
    const { time } = where(run.samples, { at: 'spin' })[0];
    const during = run.steps.filter(({ start, end }) => start <= time && time <= end);
    expect(during).toMatchObject([{ actor: 'main script' }]);
  });

  test('synchronous calls are slices, and collections are timed', () => {
    for (const call of ['fs.readFileSync', 'zlib.gzipSync', 'crypto.pbkdf2Sync']) {
      expect(where(run.slices, { name: call, at: call.split('.')[1] })).toHaveLength(1);
    }
    const [child] = where(run.slices, { name: 'child_process.execFileSync', at: 'execFileSync' });
    expect(child.ms).toBeGreaterThan(50);
    expect(child.ms).toBeLessThan(measured.childMs);
    expect(run.collections).toContain('major');
  });

  test("the pool's jobs are named after their operations, and all end", () => {
    const operations = where(run.waits, { kind: WaitKind.Io }).map(({ name }) => name);
    expect(operations).toEqual(
      expect.arrayContaining(['fs.readFile', 'zlib.gzip', 'crypto.pbkdf2']),
    );
    expect(where(run.actors, { kind: ActorKind.Job, outcome: Outcome.Open })).toEqual([]);
  });

  test("nothing of the agent's own shows", () => {
    const own = run.actors.filter(({ flags }) => !(flags & ActorFlag.Internal));
    expect(own.filter(({ at }) => at?.includes('/dist/'))).toEqual([]);
    expect(run.model.strings.filter((text) => text.includes('agent.cjs'))).toEqual([]);
  });
});
