import { describe, expect, test } from 'vitest';
import { ActorKind, NoticeKind, Outcome, WaitReason } from '../../core/format/vocabulary';
import type { Model } from '../../core/model/model';
import { siteOf, textOf } from '../../core/model/names';
import { HoldFlag, State, WaitKind } from '../../core/model/schema';
import { lacks } from '../support/needs';
import { record } from '../support/record';
import { shareRun } from '../support/shared-run';
import { actorNamed } from '../support/trace';
import {
  actorsOf,
  expectRow,
  holdsOf,
  marked,
  onEachAgent,
  program,
  PURE,
  pythonWith,
  rowsOf,
  waitsOf,
} from './support';

const PROGRAM = program('tasks.py');
const at = (label: string): string => marked(PROGRAM, label);

function tests(command: string[], env: NodeJS.ProcessEnv, isNative: boolean, minor: number): void {
  let model: Model;
  let stdout: string;
  shareRun(async () => {
    const recorded = await record(command, { env });
    expect(recorded.status, recorded.stderr).toBe(0);
    ({ model, stdout } = recorded);
  });

  test('each await knows its resource, its waker and its line', () => {
    const waits = waitsOf(model);
    for (const [actor, resource, label, reason = WaitReason.Turn] of [
      ['Store.save', 'Store.lock', 'lock'],
      ['borrow', 'connections', 'semaphore'],
      ['expect', 'ready', 'event'],
      ['listen', 'changed', 'condition'],
      ['consume', 'inbox', 'get', WaitReason.Work],
      ['produce', 'outbox', 'put', WaitReason.Room],
    ] as const) {
      // The pure agent does not see a variable of the task that made the resource.
      const named = isNative || resource.includes('.') ? { resource } : {};
      expectRow(waits, { actor, ...named, reason, site: at(label), waker: 'primitives' });
    }
    expectRow(waits, { site: at('sleep'), kind: WaitKind.Sleep, timeout: 10 });
    expectRow(waits, { site: at('read'), kind: WaitKind.Io });
    expectRow(waits, { site: at('future'), waker: 'finish' });
    expectRow(waits, { site: at('wait_for'), timeout: 10, outcome: Outcome.TimedOut });
    expectRow(holdsOf(model), { resource: 'Store.lock', actor: 'primitives' });
  });

  test('a task that waits for others is woken by the last of them', () => {
    const waits = waitsOf(model);
    expectRow(waits, { site: at('await task'), kind: WaitKind.Join, target: 'my nap' });
    expectRow(waits, { site: at('gather'), kind: WaitKind.Join, waker: 'borrow' });
    expectRow(waits, { site: at('wait'), kind: WaitKind.Join, waker: 'turns' });
    if (minor >= 11) expectRow(waits, { actor: 'groups', kind: WaitKind.Join, waker: 'grouped' });
  });

  test('tasks have their parents, sites and outcomes', () => {
    const actors = actorsOf(model);
    expectRow(actors, { name: 'borrow', parent: 'primitives', site: at('create') });
    expectRow(actors, { name: 'in_python', parent: 'groups', outcome: Outcome.Done });
    expectRow(actors, { name: 'doomed', outcome: Outcome.Cancelled });
    expectRow(actors, { name: 'failing', outcome: Outcome.Failed, error: 'KeyError' });
    expectRow(waitsOf(model), { actor: 'doomed', outcome: Outcome.Cancelled, waker: 'outcomes' });
  });

  test('a task is ready for as long as another keeps the loop', () => {
    const [first] = model.index.spansByActor.of(actorNamed(model, 'kept_waiting'));
    const ready = model.spans.end[first] - model.spans.start[first];
    expect(model.spans.state[first]).toBe(State.Ready);
    expect(ready).toBeGreaterThanOrEqual(30);
    expect(ready).toBeLessThanOrEqual(Number(/ready for (\S+)/.exec(stdout)![1]));
  });

  test('a callback that re-arms itself is one timer', () => {
    expect(actorsOf(model).filter(({ name }) => name === 'poll')).toMatchObject([
      { kind: ActorKind.Timer, outcome: Outcome.Done },
    ]);
    const sleeps = waitsOf(model).filter(({ site }) => site === at('call_later'));
    expect(sleeps.map(({ timeout }) => timeout)).toEqual([5, 5, 5]);
    expectRow(holdsOf(model), { actor: 'finish', waker: 'poll' });
  });

  test('hand-offs between threads and loops are followed', () => {
    const waits = waitsOf(model);
    expectRow(holdsOf(model), { actor: 'visitor_main', resource: 'event loop of visitor' });
    expectRow(actorsOf(model), { name: 'guest', parent: 'visitor' });
    expectRow(waits, { site: at('hand'), actor: 'visitor', waker: 'guest' });
    expectRow(waits, { site: at('threadsafe'), waker: 'visitor' });
    if (!isNative) return;
    for (const label of minor >= 9 ? ['executor', 'to_thread'] : ['executor']) {
      expectRow(waits, { site: at(label), target: 'blocking', waker: 'blocking' });
    }
  });

  if (!isNative) return;

  test('a semaphore is held by the task that it is handed to', () => {
    const holds = holdsOf(model).filter(({ resource }) => resource === 'connections');
    expect(holds.map(({ actor, flags }) => [actor, flags])).toEqual([
      ['primitives', 0],
      ['borrow', 0],
    ]);
  });

  test('forgotten coroutines and exceptions are noticed', () => {
    const { notices } = model;
    const found = rowsOf(notices).map((row) => [
      notices.kind[row],
      textOf(model, notices.name[row]),
    ]);
    expect(found).toEqual([
      [NoticeKind.ExceptionNeverRetrieved, 'failing'],
      [NoticeKind.NeverAwaited, 'forgotten'],
    ]);
    expect(siteOf(model, notices.stack[1])).toContain(at('forgotten'));
  });

  if (minor < 12) return;

  test("an eager task's first step interrupts the step that makes it", () => {
    const steps = holdsOf(model).filter(({ flags }) => flags & HoldFlag.Step);
    const first = steps.findIndex(({ actor }) => actor === 'eager');
    expect(steps.slice(first - 1, first + 2).map(({ actor }) => actor)).toEqual([
      'groups',
      'eager',
      'groups',
    ]);
    expect(steps[first + 1].flags & HoldFlag.Continued).toBeTruthy();
  });
}

onEachAgent((python, ...agent) => tests([python, '-B', PROGRAM], ...agent));

const withUvloop = pythonWith('uvloop');
describe.skipIf(lacks('a Python with uvloop', withUvloop))('uvloop', () => {
  const command = [withUvloop!, '-B', PROGRAM, 'uvloop'];
  describe('native', () => tests(command, process.env, true, 9));
  describe('pure', () => tests(command, PURE, false, 9));
});
