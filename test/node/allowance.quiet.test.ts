import { expect, test } from 'vitest';
import { record } from '../support/record';
import { program } from './facts';

test('the light level soon follows a thread again if that has time to spare, and else does not', async () => {
  const endsInPause = async (how: string) => {
    const command = [process.execPath, program('allowance.cjs'), how];
    const { model } = await record(command, { flags: ['--level', 'light'] });
    expect(model.pauses.length).toBe(1);
    return model.pauses.end[0] > model.info.durationMs - 500;
  };
  expect(await Promise.all(['rests', 'computes'].map(endsInPause))).toEqual([false, true]);
});
