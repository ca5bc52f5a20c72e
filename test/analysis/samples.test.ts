import { sum } from 'd3-array';
import { describe, expect, test } from 'vitest';
import type { FindingKind } from '../../core/analysis/findings/finding';
import { expectFaultAndCure, expectFinding } from './findings';
import { cannotRun, lacksPython, recorded } from './recorded';

/** The culprit's name, and the text of the line that the finding points at. */
const FAULTS: [sample: string, kind: FindingKind, culprit: RegExp, source: RegExp][] = [
  ['python/deadlock.py', 'deadlock', /^(restock|place_order)$/, /with /],
  ['findings/task_deadlock.py', 'deadlock', /^withdrawal$/, /async with target/],
  ['node/atomics-deadlock.js', 'deadlock', /^worker \d$/, /lock\(/],
  ['findings/lock_order.py', 'lock-order', /^audit$/, /with second/],
  ['node/mutex-convoy.js', 'lock-convoy', /^updatePrice$/, /fetchPrice/],
  ['findings/lock_held_waiting.py', 'lock-held-waiting', /^refresh$/, /time\.sleep/],
  ['findings/lock_held_long.py', 'lock-held-long', /^report$/, /sum\(row \* row/],
  ['findings/gil_convoy_polling.py', 'gil-convoy', /^crunch$/, /sum\(|while /],
  ['findings/gil_held.py', 'gil-held', /^adder$/, /sum\(range\(COUNT/],
  ['python/blocking_call.py', 'loop-blocked', /^write_reports$/, /time\.sleep/],
  ['node/saturated-pool.js', 'pool-saturated', /^hashPassword$/, /readFile|pbkdf2/],
  ['findings/serial_awaits.py', 'serial-awaits', /^load_page$/, /user = await/],
  ['findings/forgotten.py', 'never-awaited', /^save$/, /save\(\)/],
  ['findings/forgotten.py', 'exception-never-retrieved', /^upload$/, /def upload|raise/],
];

describe.concurrent('each finding has a sample, and a cure', () => {
  for (const [sample, ...expected] of FAULTS) {
    test.skipIf(cannotRun(sample))(`${expected[0]} in ${sample}`, () =>
      expectFaultAndCure(sample, ...expected),
    );
  }

  test('drift in a chain of time-outs, and none in the one that compensates', async () => {
    const { report } = await recorded('samples/node/timeout-drift.js');
    expectFinding(report, 'drift', /^drifting$/, /setTimeout/);
    expect(report.periodic.find(({ name }) => name === 'compensating')).toMatchObject({
      schedule: 'fixed-rate',
      periodMs: 100,
    });
  });
});

describe.concurrent('the drift of a heartbeat is what it printed, and is explained', () => {
  for (const sample of ['lock.py', 'lock_yield.py', 'tasks.py', 'interval.js']) {
    test.skipIf(cannotRun(sample))(sample, async () => {
      const { report, stdout } = await recorded(`samples/heartbeat/${sample}`, '3');
      const [, seconds, ticks] = /drift (\S+) s over (\d+) ticks/.exec(stdout)!.map(Number);
      const series = report.periodic.find(({ name }) => name === 'heartbeat')!;
      expect(series.ticks).toBe(ticks);
      expect(Math.abs(series.driftMs - seconds * 1000)).toBeLessThan(Math.max(5, seconds * 20));
      expect(sum(series.causes, ({ ms }) => ms)).toBeCloseTo(series.driftMs, 3);
      expect(sum(series.causes, ({ kind, ms }) => (kind === 'unknown' ? ms : 0))).toBeLessThan(
        series.driftMs / 20,
      );
    });
  }
});

describe.concurrent('periodic work of many shapes', () => {
  const shapesIn = async (program: string) =>
    (await recorded(`test/analysis/programs/${program}`)).report.periodic
      .map(({ name, schedule, periodMs, ticks }) => `${name} ${schedule} ${periodMs} ×${ticks}`)
      .sort();

  test('in Node', async () => {
    expect(await shapesIn('periodic.js')).toEqual([
      'awaited fixed-delay 130 ×8',
      'compensating fixed-rate 200 ×8',
      'interval fixed-delay 100 ×8',
      'rearmed fixed-delay 110 ×8',
      'rearmedLater fixed-delay 120 ×8',
      expect.stringMatching(/iterated fixed-delay 140 ×8$/),
      'twoSleeps fixed-delay 150 ×8',
    ]);
  });

  test.skipIf(lacksPython)('in Python', async () => {
    expect(await shapesIn('periodic.py')).toEqual([
      'async_event_wait fixed-delay 140 ×8',
      ...Array(3).fill('awaited fixed-delay 120 ×8'),
      'compensating fixed-rate 200 ×8',
      'event_wait fixed-delay 110 ×8',
      'plain fixed-delay 100 ×8',
      'rearmed fixed-delay 130 ×8',
      'skipping fixed-rate 160 ×8',
      'timer_chain fixed-delay 170 ×8',
      'two_sleeps fixed-delay 150 ×8',
    ]);
  });
});
