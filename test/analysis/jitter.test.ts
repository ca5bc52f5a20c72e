import { describe, expect, test } from 'vitest';
import { analyse } from '../../core/analysis/analyse';
import { partsOf } from '../../core/analysis/periodic/series';
import { ActorKind } from '../../core/format/vocabulary';
import type { Line } from '../support/trace';
import { hold, locks, LOOP, reportOf, sleep, step, threads, told, traceOf, wait } from './lines';

describe('jitter and drift', () => {
  test('are the interval less the period, and its running sum', () => {
    const model = traceOf(
      threads('beat'),
      ...[0, 1200, 2200, 3700].map((at) => sleep('beat', at, 1000)),
    );
    const [series] = analyse(model).series;
    expect([...series.ticks.jitter]).toEqual([0, 200, 0, 500]);
    expect([...series.ticks.drift]).toEqual([0, 200, 200, 700]);
    expect([...series.ticks.expected]).toEqual([0, 1000, 2200, 3200]);
    expect(series).toMatchObject({ name: 'beat', site: 'a.py:1', driftMs: 700, worstTick: 3 });
    expect(series.jitterMs).toEqual({ mean: 700 / 3, p50: 200, p99: 500, max: 500 });
  });

  test('a wait for a lock is the lock until its release, and the GIL from then on', () => {
    const model = traceOf(
      threads('beat', 'counter'),
      locks('values'),
      [0, 'GilTake', { thread: 'beat' }],
      [0, 'Sleep', { actor: 'beat', delay: 100 }],
      [0, 'GilDrop', { thread: 'beat' }],
      [0, 'GilTake', { thread: 'counter' }],
      hold('counter', 'values', 50, 140),
      [102, 'GilWait', { thread: 'beat' }],
      [107, 'GilDrop', { thread: 'counter', preempted: 1 }],
      [107, 'GilTake', { thread: 'beat' }],
      [107, 'Resume', { actor: 'beat' }],
      [108, 'Wait', { actor: 'beat', resource: 'values' }],
      [108, 'GilDrop', { thread: 'beat' }],
      [108, 'GilTake', { thread: 'counter' }],
      [141, 'GilWait', { thread: 'beat' }],
      [142, 'Gc', { thread: 'counter', duration: 3 }],
      [146, 'GilDrop', { thread: 'counter' }],
      [146, 'GilTake', { thread: 'beat' }],
      [146, 'Resume', { actor: 'beat' }],
      hold('beat', 'values', 146, 150),
      [150, 'Sleep', { actor: 'beat', delay: 100 }],
      [150, 'GilDrop', { thread: 'beat' }],
      [250, 'GilTake', { thread: 'beat' }],
      [250, 'Sleep', { actor: 'beat', delay: 100 }],
    );
    const [series] = analyse(model).series;
    expect(told(model, partsOf(series, 1))).toEqual([
      'lock counter 32',
      'gil counter 8',
      'work 5',
      'gc 3',
      'timer 2',
    ]);
  });

  test("an interval's own work is part of its period, and the loop's other steps are not", () => {
    const model = traceOf(
      LOOP,
      [0, 'Task', { task: 'beat', kind: ActorKind.Interval }],
      [0, 'Sleep', { actor: 'beat', delay: 100 }],
      [180, 'Task', { task: 'busy' }],
      step('busy', 180, 260),
      ...[100, 260, 361].map((at): Line[] => [
        [at, 'StepBegin', { task: 'beat', thread: 'main' }],
        [at + 30, 'StepEnd', { thread: 'main' }],
      ]),
    );
    expect(told(model, analyse(model).series[0].causes)).toEqual(['loop busy 60', 'timer 1']);
  });

  test('a loop that compensates is blamed for the unusual, and pays it back', () => {
    // It aims at multiples of 100 and works for 20; in its third round a lock costs it 50 more.
    const ticks = [20, 120, 220, 370, 420, 520];
    const model = traceOf(
      threads('beat', 'other'),
      locks('lock'),
      ...ticks.map((at) => sleep('beat', at, 100 - (at % 100))),
      hold('other', 'lock', 290, 350),
      wait('beat', 'lock', 300, 350),
    );
    const [series] = analyse(model).series;
    expect(series).toMatchObject({ schedule: 'fixed-rate', periodMs: 100, driftMs: 0 });
    expect(told(model, partsOf(series, 3))).toEqual(['lock other 50']);
    expect(told(model, partsOf(series, 4))).toEqual(['lock other -50']);
  });

  test('no interval is taken across dropped events', () => {
    const { periodic, findings } = reportOf(
      threads('beat'),
      ...[0, 100, 200, 5000, 5100].map((at) => sleep('beat', at, 100)),
      [4990, 'Gap', { count: 9, since: 310 }],
    );
    expect(periodic).toMatchObject([{ ticks: 5, driftMs: 0 }]);
    expect(findings).toEqual([]);
  });

  test('a tick that never comes is overdue, unless the loop was left', () => {
    const stuckAt = (lock: string) =>
      reportOf(
        threads('beat', 'hog'),
        locks('usual', 'other'),
        hold('beat', 'usual', 100, 101),
        ...[0, 101, 201].map((at) => sleep('beat', at, 100)),
        hold('hog', lock, 250, Infinity),
        wait('beat', lock, 301, Infinity),
        [1301, 'Alive'],
      ).periodic[0].overdueMs;
    expect(stuckAt('usual')).toBe(1000);
    expect(stuckAt('other')).toBeUndefined();
  });
});
