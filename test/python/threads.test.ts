import { expect, test } from 'vitest';
import { ActorKind, Feature, Outcome, WaitReason } from '../../core/format/vocabulary';
import type { Model } from '../../core/model/model';
import { resourceName, siteOf } from '../../core/model/names';
import { WaitKind } from '../../core/model/schema';
import { record } from '../support/record';
import { shareRun } from '../support/shared-run';
import { resourceNamed } from '../support/trace';
import {
  actorsOf,
  expectRow,
  holdsOf,
  marked,
  onEachAgent,
  program,
  rowsOf,
  waitsOf,
} from './support';

const PROGRAM = program('threads.py');
const at = (label: string): string => marked(PROGRAM, label);

onEachAgent((python, env, isNative) => {
  let model: Model;
  shareRun(async () => {
    const recorded = await record([python, '-B', PROGRAM], { env });
    expect(recorded.status, recorded.stderr).toBe(0);
    model = recorded.model;
  });

  test('the trace says whether GIL data is there', () => {
    expect(Boolean(model.processes[0].features & Feature.Gil)).toBe(isNative);
    expect(model.info.warnings).toEqual(
      isNative ? [] : [expect.stringMatching(/^GIL data is absent/)],
    );
  });

  test('each wait knows its resource, its waker and its line', () => {
    const waits = waitsOf(model);
    for (const [actor, resource, label, reason = WaitReason.Turn] of [
      ['read', 'Counter.values_lock', 'lock'],
      ['reenter', 'registry', 'rlock'],
      ['listen', 'changed', 'condition'],
      ['borrow', 'connections', 'semaphore'],
      ['expect', 'ready', 'event'],
      ['meet', 'meeting', 'barrier'],
      ['consume', 'inbox', 'get', WaitReason.Work],
      ['produce', 'inbox', 'put', WaitReason.Room],
      ['drain', 'inbox', 'queue join'],
      ['receive', 'letters', 'simple', WaitReason.Work],
    ] as const) {
      expectRow(waits, {
        actor,
        resource,
        reason,
        site: at(label),
        waker: 'MainThread',
        outcome: Outcome.Done,
      });
    }
    expectRow(waits, { actor: 'follow', kind: WaitKind.Join, target: 'expect', site: at('join') });
    expectRow(waits, { site: at('timeout'), timeout: 10, outcome: Outcome.TimedOut });
    expectRow(waits, { site: at('sleep'), kind: WaitKind.Sleep, timeout: 10 });
  });

  test('a wait for a lock falls within the hold that it waited for', () => {
    const hold = expectRow(holdsOf(model), { site: at('hold'), actor: 'MainThread' });
    const wait = expectRow(waitsOf(model), { site: at('lock') });
    expect(wait.start).toBeGreaterThan(hold.start);
    expect(wait.start + wait.ms).toBeGreaterThan(hold.start + hold.ms);
    const reentrant = holdsOf(model).filter(({ resource }) => resource === 'registry');
    expect(reentrant.map(({ actor }) => actor)).toEqual(['MainThread', 'reenter']);
  });

  test('threads have their names, parents and sites', () => {
    const actors = actorsOf(model);
    expectRow(actors, {
      name: 'listen',
      parent: 'MainThread',
      site: marked(program('parking.py'), 'start'),
    });
    expectRow(actors, { name: 'Thread-1 (expect)', outcome: Outcome.Done });
  });

  test("the library's inner locks are hidden", () => {
    const names = rowsOf(model.resources).map((row) => resourceName(model, row));
    expect(
      names.filter((name) => /waiter|mutex|_cond|tstate|limbo|_shutdown|Agent|Ring/.test(name)),
    ).toEqual([]);
  });

  if (!isNative) return;

  test('a lock goes by the name that it has where it was made, or else by that line', () => {
    const taken = holdsOf(model).filter(
      ({ actor, resource }) => actor === 'transfer' && resource !== 'GIL',
    );
    expect(taken.map(({ resource }) => resource)).toEqual([
      'savings',
      'checking',
      'forks[2]',
      `lock at ${at('unnamed')}`,
    ]);
    const made = model.resources.stack[resourceNamed(model, 'Counter.values_lock')];
    expect(siteOf(model, made)).toContain(at('made'));
  });

  test('a semaphore has holders', () => {
    const holds = holdsOf(model).filter(({ resource }) => resource === 'connections');
    expect(holds.map(({ actor }) => actor)).toEqual(['MainThread', 'borrow']);
  });

  test('a job is queued until a worker is free, and ends as its function does', () => {
    const [actors, waits] = [actorsOf(model), waitsOf(model)];
    const queued = expectRow(waits, { actor: 'failing_job', resource: 'pool', site: at('submit') });
    const before = expectRow(holdsOf(model), { actor: 'slow_job', resource: 'pool' });
    expect(queued.start + queued.ms).toBeGreaterThanOrEqual(before.start + before.ms);
    expect(queued.ms).toBeGreaterThan(10);
    expectRow(actors, { name: 'failing_job', kind: ActorKind.Job, error: 'KeyError' });
    expectRow(actors, { name: 'print', outcome: Outcome.Cancelled });
    expectRow(waits, {
      actor: 'collect',
      target: 'slow_job',
      waker: 'slow_job',
      site: at('result'),
    });
  });
});
