import { sum } from 'd3-array';
import { describe, expect, test } from 'vitest';
import { compare } from '../../core/analysis/compare/compare';
import { digest } from '../../core/analysis/compare/digest';
import { expectFinding } from './findings';
import { lacksPython, recorded } from './recorded';

describe.skipIf(lacksPython)('comparisons of real programs', () => {
  type Run = Awaited<ReturnType<typeof recorded>>;
  const compared = (before: Run, after: Run) =>
    compare(digest(before.model, before.analysis), digest(after.model, after.analysis));

  test('a heartbeat starves at a lock, and no longer does with asyncio', async () => {
    const before = await recorded(
      'test/analysis/programs/batch.py',
      'samples/heartbeat/lock.py',
      '3',
    );
    expectFinding(before.report, 'lock-starvation', /^counter$/, /with self\.values_lock/);
    const { summary, findings } = compared(
      before,
      await recorded('samples/heartbeat/tasks.py', '3'),
    );
    expect(findings.gone).toMatchObject([{ kind: 'lock-starvation' }]);
    expect(summary).toContain('heartbeat went from a thread to a task.');
    expect(summary[0]).toMatch(/^heartbeat: drift per tick fell.*values_lock held by counter/);
  });

  test('the rounds of the fetcher take what it printed, with threads and with asyncio', async () => {
    const before = await recorded('samples/python/fetcher_threads.py', '4');
    const after = await recorded('samples/python/fetcher_asyncio.py', '4');
    const { periodic, summary } = compared(before, after);
    for (const [side, { stdout }] of [
      ['before', before],
      ['after', after],
    ] as const) {
      const printed = [...stdout.matchAll(/took (\S+) s/g)]
        .slice(1)
        .map(([, seconds]) => Number(seconds) * 1000);
      // A round also counts the time that it takes to wake up for it.
      const waking = periodic[0].roundMs[side]! - sum(printed) / printed.length;
      expect(waking).toBeGreaterThan(-1);
      expect(waking).toBeLessThan(periodic[0][side]!.timerMs.mean + 10);
    }
    expect(summary).toContain('fetch went from 200 threads to 200 tasks.');
    expect(summary.join(' ')).toMatch(/round.*spread/);
    expect(summary.join(' ')).toContain('CPU time');
  });
});
