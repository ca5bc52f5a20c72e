/** The samples print their own drift. Weft's figure for the same run has to agree. */
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findPython, lacks, ROOT } from '../support/needs';
import { DEPENDS_ON_SCHEDULER } from '../support/scheduler';
import { record } from '../support/record';
import { weft } from '../support/weft';

const python = findPython();

const OWN_CORES = join(ROOT, 'test', 'analysis', 'programs', 'batch.py');

async function run(runner: string[], sample: string, seconds: number) {
  const { stdout, file } = await record([
    ...runner,
    join(ROOT, 'samples', 'heartbeat', sample),
    `${seconds}`,
  ]);
  const report = JSON.parse((await weft(['report', file, '--json'])).stdout);
  const series = report.periodic.find(({ name }: { name: string }) => name === 'heartbeat');
  const [, drift, ticks] = /drift (\S+) s over (\d+) ticks/.exec(stdout)!;
  const printedMs = Number(drift) * 1000;
  expect(series.ticks).toBe(Number(ticks));
  expect(Math.abs(series.driftMs - printedMs)).toBeLessThanOrEqual(Math.max(5, 0.02 * printedMs));
  return { stdout, report, series };
}

// Who wins a lock is chance, and on a busy machine a program may be paused between two readings.
describe.skipIf(lacks('Python', python))('Python', DEPENDS_ON_SCHEDULER, () => {
  test('without a lock the heartbeat dies, and the thread that it interrupted is named', async () => {
    const sample = join(ROOT, 'samples', 'heartbeat', 'no_lock.py');
    const { stderr, file } = await record([python!, sample, '3']);
    const report = JSON.parse((await weft(['report', file, '--json'])).stdout);
    expect(stderr).toContain('AssertionError');
    expect(report.findings[0]).toMatchObject({ kind: 'thread-died' });
    expect(report.findings[0].summary).toMatch(/heartbeat.*AssertionError.*counter/);
    expect(report.gil.accuracy).toBe('exact');
    expect(report.gil.handoffs).toBeGreaterThan(3);
  });

  test('with a lock the heartbeat starves, under recording too', async () => {
    const { stdout, report, series } = await run([python!, OWN_CORES], 'lock.py', 4);
    expect(stdout).not.toContain('FAILED');
    expect(report.findings[0]).toMatchObject({ kind: 'lock-starvation' });
    expect(series).toMatchObject({ schedule: 'fixed-delay', periodMs: 1000 });
    expect(series.causes).toContainEqual(
      expect.objectContaining({ kind: 'lock', culprit: 'counter' }),
    );
    expect(report.locks[0]).toMatchObject({ name: 'Counter.values_lock' });
    expect(report.locks[0].waits).toContainEqual(
      expect.objectContaining({ waiter: 'heartbeat', holder: 'counter' }),
    );
  });

  test('with a yield before the lock', async () => {
    expect((await run([python!], 'lock_yield.py', 3)).stdout).not.toContain('FAILED');
  });

  test('with asyncio the counter keeps the loop', async () => {
    const { series } = await run([python!], 'tasks.py', 3);
    expect(series.causes[0]).toMatchObject({ kind: 'loop', culprit: 'counter' });
  });
});

test('in Node a busy callback keeps the loop', DEPENDS_ON_SCHEDULER, async () => {
  const { series } = await run([process.execPath], 'interval.js', 2);
  expect(series.periodMs).toBe(250);
  expect(series.causes[0]).toMatchObject({ kind: 'loop', culprit: 'counter' });
});
