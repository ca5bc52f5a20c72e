import { describe, expect, test } from 'vitest';
import { Outcome } from '../../core/format/vocabulary';
import { lacks } from '../support/needs';
import { record } from '../support/record';
import { expectRow, holdsOf, marked, program, PURE, PYTHON, waitsOf } from './support';

const PROGRAM = program('dies.py');

describe.skipIf(lacks('Python', PYTHON))('a program that dies in a deadlock', () => {
  test.each([
    ['kill', 'native'],
    ['exit', 'native'],
    ['segfault', 'native'],
    ['kill', 'pure'],
  ])('by %s, with the %s agent, leaves its open waits and its last event', async (how, agent) => {
    const env = agent === 'pure' ? PURE : process.env;
    const { model } = await record([PYTHON!, '-B', PROGRAM, how], { env });
    for (const [actor, resource] of [
      ['forwards', 'second'],
      ['backwards', 'first'],
    ]) {
      expectRow(waitsOf(model), {
        actor,
        resource,
        site: marked(PROGRAM, actor),
        outcome: Outcome.Open,
      });
    }
    expectRow(holdsOf(model), { site: marked(PROGRAM, 'last') });
    expect(model.info.complete).toBe(how === 'exit');
  });
});
