import { readFileSync } from 'node:fs';
import { sum } from 'd3-array';
import { describe, expect, test } from 'vitest';
import { compare } from '../../core/analysis/compare/compare';
import { digest } from '../../core/analysis/compare/digest';
import type { FindingKind } from '../../core/analysis/findings/finding';
import type { Report } from '../../core/analysis/report';
import { cannotRun, lacksPython, recorded } from './recorded';

function sourceAt(site: string | undefined): string {
  const [, file, line] = /^(.*):(\d+)$/.exec(site ?? '')!;
  return readFileSync(file, 'utf8').split('\n')[Number(line) - 1];
}

/** A busy machine may add findings of its own, about others. */
function findingsAbout({ findings }: Report, kind: FindingKind, culprit: RegExp) {
  return findings.filter((each) => each.kind === kind && culprit.test(each.involved[0]));
}

function expectFinding(report: Report, kind: FindingKind, culprit: RegExp, source: RegExp): void {
  const found = findingsAbout(report, kind, culprit);
  expect(found.map(({ site }) => sourceAt(site))).toEqual([expect.stringMatching(source)]);
}

/** The culprit's name, and the text of the line that the finding points at. */
const FAULTS: [sample: string, kind: FindingKind, culprit: RegExp, source: RegExp][] = [
  ['python/deadlock.py', 'deadlock', /^(restock|place_order)$/, /with /],
  ['findings/task_deadlock.py', 'deadlock', /^withdrawal$/, /async with target/],
  ['node/atomics-deadlock.js', 'deadlock', /^worker \d$/, /lock\(/],
  ['findings/lock_order.py', 'lock-order', /^audit$/, /with second/],
  ['node/mutex-convoy.js', 'lock-convoy', /^updatePrice$/, /mutex\./],
  ['findings/lock_held_waiting.py', 'lock-held-waiting', /^refresh$/, /time\.sleep/],
  ['findings/lock_held_long.py', 'lock-held-long', /^report$/, /with orders_lock/],
  ['findings/gil_convoy_polling.py', 'gil-convoy', /^crunch$/, /sum\(|while /],
  ['findings/gil_held.py', 'gil-held', /^adder$/, /sum\(range\(COUNT/],
  ['python/blocking_call.py', 'loop-blocked', /^write_reports$/, /time\.sleep/],
  ['node/slow-route.js', 'loop-blocked', /^GET \/report$/, /Math\.sqrt/],
  ['node/saturated-pool.js', 'pool-saturated', /^hashPassword$/, /readFile|pbkdf2/],
  ['findings/serial_awaits.py', 'serial-awaits', /^load_page$/, /user = await/],
  ['findings/forgotten.py', 'never-awaited', /^save$/, /save\(\)/],
  ['findings/forgotten.py', 'exception-never-retrieved', /^upload$/, /def upload|raise/],
];

describe.concurrent('each finding has a sample, and a cure', { retry: 2 }, () => {
  for (const [sample, ...expected] of FAULTS) {
    test.skipIf(cannotRun(sample))(`${expected[0]} in ${sample}`, async () => {
      expectFinding((await recorded(`samples/${sample}`)).report, ...expected);
      const cured = await recorded(`samples/${sample}`, '--cured');
      expect(findingsAbout(cured.report, expected[0], expected[1])).toEqual([]);
    });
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
  for (const sample of ['no_lock.py', 'lock.py', 'lock_yield.py', 'tasks.py', 'interval.js']) {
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

describe.skipIf(lacksPython)('comparisons of real programs', { retry: 2 }, () => {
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

describe.concurrent('periodic work of many shapes', { retry: 2 }, () => {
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
