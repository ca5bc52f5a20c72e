import { describe, expect, test } from 'vitest';
import { attachTo, lacksPtrace, program, PYTHON, recordUntil, run } from './support';

describe.skipIf(lacksPtrace)('a process that is stuck behind a holder that cannot be known', () => {
  test.for([
    [
      'Node',
      [process.execPath, program('stuck.cjs')],
      /^worker 1 and worker 2 were already waiting in Atomics\.wait at stuck\.cjs:23 .* who holds it, is not known\.$/,
    ],
    [
      'Python',
      [PYTHON, program('unknown_holder.py')],
      /^audit was already waiting for ledger at unknown_holder\.py:16 .* Who holds it is not known\.$/,
    ],
  ] as const)('shows who waits where, and says so: %s', async ([, command, summary]) => {
    const target = await run(command);
    await recordUntil(await attachTo(target.pid), ({ findings }) => {
      const told = findings.filter(({ kind }) => kind === 'stuck' || kind === 'deadlock');
      expect(told).toMatchObject([{ kind: 'stuck', summary: expect.stringMatching(summary) }]);
    });
  });
});
