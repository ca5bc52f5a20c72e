import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Outcome } from '../../core/format/vocabulary';
import { HoldFlag } from '../../core/model/schema';
import { loadTrace } from '../../main/trace-file';
import { sound } from '../support/trace';
import { scratch, startWeft } from '../support/weft';
import { factsOf, hottestLine, onEachNode, program, where } from './facts';

type Facts = ReturnType<typeof factsOf>;

/** Kills the program once the growing trace shows what `isStuck` looks for. */
async function killed(
  node: string,
  how: string,
  isStuck: (facts: Facts) => unknown,
  flags: string[] = [],
  env = process.env,
) {
  const file = join(scratch(), 'trace.weft');
  const run = startWeft(['record', '-o', file, ...flags, '--', node, program('stuck.cjs'), how], {
    env,
  });
  const [, pid] = await run.printed(/stuck (\d+)/);
  try {
    await expect
      .poll(async () => isStuck(factsOf(await loadTrace(file))), { timeout: 30_000 })
      .toBeTruthy();
  } finally {
    process.kill(Number(pid), 'SIGKILL');
    await run.finished;
  }
  const model = sound(await loadTrace(file));
  expect(model.info.complete).toBe(false);
  const facts = factsOf(model);
  expect(facts.steps.filter(({ flags }) => flags & HoldFlag.Open)).toMatchObject([
    { actor: 'stuck' },
  ]);
  return facts;
}

const isSpinning = ({ samples }: Facts) => hottestLine(samples) === 'spin';

onEachNode('a program that is killed', (node) => {
  test('in `while (true)` leaves its step and its line', async () => {
    await killed(node, 'spin', isSpinning);
  });

  test('in Atomics.wait leaves its step and its wait', async () => {
    const { waits } = await killed(node, 'wait', (facts) => where(facts.waits, { at: 'wait' })[0]);
    expect(where(waits, { at: 'wait' })).toMatchObject([{ actor: 'main', outcome: Outcome.Open }]);
  });
});

describe('a program that is killed in `while (true)` leaves its step and its line', () => {
  test('at the light level', async () => {
    await killed(process.execPath, 'spin', isSpinning, ['--level', 'light']);
  });

  test('without the addon', async () => {
    await killed(process.execPath, 'spin', isSpinning, [], {
      ...process.env,
      WEFT_NODE_ADDON: '0',
    });
  });
});
