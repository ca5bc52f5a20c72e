import { max, sum } from 'd3-array';
import { describe, expect, test } from 'vitest';
import { Outcome } from '../../core/format/vocabulary';
import { actorName } from '../../core/model/names';
import { Accuracy, HoldFlag, WaitKind } from '../../core/model/schema';
import { lacks } from '../support/needs';
import { record } from '../support/record';
import {
  expectRow,
  holdsOf,
  marked,
  onEachPython,
  program,
  pythonWith,
  rowsOf,
  waitsOf,
} from './support';

const BUSY = program('busy.py');

async function recordBusy(command: string[], level: string) {
  const { model, stdout, stderr } = await record(command, { flags: ['--level', level] });
  expect(stdout, stderr).toMatch(/^{/);
  const facts = JSON.parse(stdout) as Record<string, number> & Record<'server' | 'blocker', string>;
  const waits = waitsOf(model);
  const at = (label: string, fields: Partial<(typeof waits)[number]>) =>
    expectRow(waits, { site: marked(BUSY, label), ...fields });

  const steps = holdsOf(model).filter(({ flags }) => flags & HoldFlag.Step);
  const long = steps.filter(({ actor }) => actor === 'first').map(({ ms }) => ms);
  for (const action of ['compute', 'sleep', 'block']) {
    expect(max(long), action).toBeGreaterThanOrEqual(facts[action] - 0.01);
  }
  expect(long.filter((ms) => ms >= 50).length).toBeGreaterThanOrEqual(3);
  at('sleeps', { kind: WaitKind.Sleep });
  at('blocks', { actor: 'MainThread', peer: facts.blocker });
  at('locks', { actor: 'first', resource: 'lock', waker: 'main' });
  const slow = at('slow', { actor: 'first', peer: facts.server, outcome: Outcome.Done });
  expect(slow.ms).toBeGreaterThan(facts.ask_slowly / 2);
  expect(slow.ms).toBeLessThanOrEqual(facts.ask_slowly);
  for (const actor of ['first', 'second']) {
    at('hangs', { actor, peer: facts.server, outcome: Outcome.Open });
  }
  expect(waits.filter(({ site }) => site === marked(BUSY, 'beats'))).toHaveLength(facts.beats);
  expect([...model.requests.status]).toEqual(Array(facts.requests).fill(200));
  const asked = waits.filter(({ site }) => site === marked(BUSY, 'asks')).length;
  return { model, facts, asked };
}

async function expectFolds(command: string[]): Promise<void> {
  const { model, facts, asked } = await recordBusy(command, 'light');
  const { holds } = model;
  const folds = rowsOf(holds).filter(
    (row) => actorName(model, holds.actor[row]) === '(brief steps)',
  );
  expect(new Set(folds.map((row) => holds.accuracy[row]))).toEqual(new Set([Accuracy.Inferred]));
  expect(asked).toBeLessThan(facts.trips);
  // A trip takes a step on each side, and none is lost from the count.
  expect(sum(holds.count)).toBeGreaterThan(2 * facts.trips + facts.yields);
  expect(model.info.warnings).toEqual([expect.stringContaining('only a sample')]);
}

onEachPython(
  (python) => {
    test('the light level folds the brief steps of a busy loop, and keeps all else', () =>
      expectFolds([python, BUSY]));

    test('the full level leaves out only its brief releases of the GIL', async () => {
      const { model, facts, asked } = await recordBusy([python, BUSY], 'full');
      expect(asked).toBeGreaterThanOrEqual(facts.trips);
      const gil = holdsOf(model).filter(({ resource }) => resource === 'GIL');
      expectRow(gil, { site: marked(BUSY, 'blocks') });
      expect(gil.filter((hold, at) => at && hold.start < gil[at - 1].start)).toEqual([]);
      expect(model.info.warnings).toEqual([expect.stringContaining('let go of the GIL')]);
    });
  },
  ['3.8', '3.15'],
);

const withUvloop = pythonWith('uvloop');
describe.skipIf(lacks('a Python with uvloop', withUvloop))('uvloop', () => {
  test('the light level folds its steps too', () => expectFolds([withUvloop!, BUSY, 'uvloop']));
});
