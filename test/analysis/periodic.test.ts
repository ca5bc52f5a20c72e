import { describe, expect, test } from 'vitest';
import { findRepeats, pickSeries } from '../../core/analysis/periodic/marked-beats';
import {
  ActorKind,
  Between,
  Outcome,
  ResourceKind,
  WaitReason,
} from '../../core/format/vocabulary';
import type { Line } from '../support/trace';
import { type Lines, LOOP, reportOf, sleep, step, tasks, threads, traceOf } from './lines';

/** A thread that sleeps for each delay in turn, with `work` in between. */
function sleeper(
  delays: readonly number[],
  work = 0,
  stackOf = (_: number) => 'beat a.py:1',
): Line[] {
  let now = 0;
  return delays.flatMap((delay, at) => {
    const lines = sleep('beat', now, delay, stackOf(at));
    now += delay + work;
    return lines;
  });
}

const shapes = (...lines: Lines) =>
  reportOf(threads('beat'), ...lines).periodic.map(
    ({ schedule, periodMs, ticks, driftMs }) =>
      `${schedule} ${periodMs} ×${ticks} drift ${driftMs}`,
  );

describe('what is periodic', () => {
  test('two sleeps in a loop are one period, from two lines or from one', () => {
    const delays = [100, 50, 100, 50, 100, 50, 100, 50];
    const expected = ['fixed-delay 150 ×4 drift 6'];
    expect(shapes(sleeper(delays, 1, (at) => `beat a.py:${1 + (at % 2)}`))).toEqual(expected);
    expect(shapes(sleeper(delays, 1))).toEqual(expected);
  });

  test('a sleep in some rounds only is lateness', () => {
    const lines = sleeper([100, 100, 30, 100, 100], 0, (at) => `beat a.py:${at === 2 ? 7 : 1}`);
    expect(shapes(lines)).toEqual(['fixed-delay 100 ×4 drift 30']);
  });

  test('a loop that changes its period is two series', () => {
    expect(shapes(sleeper([500, 500, 500, 500, 20, 20, 20, 20]))).toEqual([
      'fixed-delay 500 ×4 drift 0',
      'fixed-delay 20 ×4 drift 0',
    ]);
  });

  test('a grid is found across skipped ticks and rounds that catch up', () => {
    const onGrid = (ticks: number[]) => ticks.map((at) => sleep('beat', at, 100 - (at % 100)));
    expect(shapes(...onGrid([10, 112, 209, 530, 611, 710]))).toEqual([
      'fixed-rate 100 ×6 drift 200',
    ]);
    const catchingUp = [sleep('beat', 410, 0), sleep('beat', 420, 0)];
    expect(shapes(...onGrid([10, 112, 209]), ...catchingUp, ...onGrid([530, 611, 710]))).toEqual([
      'fixed-rate 100 ×8 drift 0',
    ]);
  });

  test('a rate is found though its clock and its timer count whole milliseconds', () => {
    let now = 0.3;
    const rounds = Array.from({ length: 40 }, (_, round) => {
      const [at, delay] = [now, Math.max(1, ((round + 1) * 1000) / 30 - Math.floor(now))];
      const late = round === 9 ? 400 : 0;
      now += delay + late + 0.4;
      return sleep('beat', at, delay, 'a.py:1', late);
    });
    expect(reportOf(threads('beat'), ...rounds).periodic).toMatchObject([
      { schedule: 'fixed-rate', periodMs: 1000 / 30, ticks: 40 },
    ]);
  });

  test('a task that catches up by yielding does not drift', () => {
    const sleeping = (at: number, due: number) =>
      step('beat', at, at, ['Sleep', { delay: due - at, stack: 'a.py:1' }]);
    const yielding = (at: number): Line[] => [
      [at, 'StepBegin', { task: 'beat', thread: 'main' }],
      [at + 1, 'StepEnd', { thread: 'main', next: Between.Ready, stack: 'a.py:1' }],
    ];
    const before = [sleeping(1, 100), sleeping(103, 200), sleeping(202, 300)];
    const after = [sleeping(534, 600), sleeping(601, 700)];
    const { periodic } = reportOf(
      LOOP,
      tasks('beat'),
      ...before,
      yielding(530),
      yielding(532),
      ...after,
    );
    expect(periodic).toMatchObject([{ periodMs: 100, ticks: 7, driftMs: 0 }]);
  });

  test('a first delay of its own does not make a grid', () => {
    expect(shapes(sleeper([7, 100, 100, 100, 100], 0.25))).toEqual([
      'fixed-delay 100 ×4 drift 0.75',
    ]);
  });

  test('many tasks on one line are a series each', () => {
    const beat = (task: string, offset: number) =>
      [0, 100, 200].flatMap((at) =>
        step(task, at + offset, at + offset, ['Sleep', { delay: 100, stack: 'a.py:3' }]),
      );
    const { periodic } = reportOf(LOOP, tasks('a', 'b'), beat('a', 1), beat('b', 2));
    expect(periodic.map(({ name, ticks }) => [name, ticks])).toEqual([
      ['a', 3],
      ['b', 3],
    ]);
  });

  test('timers that arm each other are one series', () => {
    const link = (round: number): Line[] => [
      [
        round * 110,
        'Task',
        {
          task: `t${round}`,
          name: 'poll',
          kind: ActorKind.Timer,
          parent: round > 0 ? `t${round - 1}` : 0,
        },
      ],
      [round * 110, 'Sleep', { actor: `t${round}`, delay: 100 }],
      [round * 110 + 100, 'StepBegin', { task: `t${round}`, thread: 'main' }],
      [round * 110 + 110.5, 'StepEnd', { thread: 'main', next: Between.Done }],
    ];
    expect(reportOf(LOOP, ...[0, 1, 2].map(link)).periodic).toMatchObject([
      { name: 'poll', ticks: 3, causes: [{ kind: 'work', ms: 20 }] },
    ]);
  });

  const timedWaits = (outcome: Outcome, reason = WaitReason.Turn): Line[] => [
    [0, 'Resource', { id: 'stop', kind: ResourceKind.Event }],
    ...[0, 100, 200].flatMap((at): Line[] => [
      [at, 'Wait', { actor: 'beat', resource: 'stop', timeout: 100, reason }],
      [at + 100, 'Resume', { actor: 'beat', outcome }],
    ]),
  ];

  test('a loop that runs into a time-out each round', () => {
    expect(shapes(timedWaits(Outcome.TimedOut))).toEqual(['fixed-delay 100 ×3 drift 0']);
  });

  test.each<[string, Line[]]>([
    ['back-off', sleeper([10, 20, 40, 80, 160])],
    ['back-off up to a cap', sleeper([10, 20, 40, 80, 80, 80, 80, 80, 80, 80, 80, 80, 80])],
    ['back-off that starts anew', sleeper([10, 20, 40, 10, 20, 40, 10, 20, 40])],
    ['random pauses', sleeper([31, 97, 12, 55, 20, 71, 64, 8])],
    ['sleep(0)', sleeper([0, 0, 0, 0, 0], 1)],
    ['two sleeps', sleeper([100, 100])],
    [
      'one helper called from three lines',
      sleeper([50, 50, 50], 0, (at) => `main a.py:${10 + at} > nap a.py:2`),
    ],
    ['time-outs that are never reached', timedWaits(Outcome.Done)],
    ['polling for work', timedWaits(Outcome.TimedOut, WaitReason.Work)],
  ])('%s is not', (_, lines) => expect(shapes(lines)).toEqual([]));
});

describe('ticks that are not found', () => {
  test('declared ticks replace the series of their loop, and may borrow its period', () => {
    const ticks = [100, 210, 320].map((at): Line => [at, 'Tick', { actor: 'beat', name: 'frame' }]);
    expect(reportOf(threads('beat'), sleeper([100, 100, 100], 10), ticks).periodic).toMatchObject([
      {
        name: 'frame',
        origin: 'declared',
        periodMs: 100,
        driftMs: 20,
        causes: [{ kind: 'work', ms: 20 }],
      },
    ]);
  });

  test('any repeating slice can be picked, with an inferred or a typed period', () => {
    const slices = [0, 16, 32, 60, 76].map((at): Line[] => [
      [at, 'SliceBegin', { actor: 'ui', name: 'draw', id: 1 }],
      [at + 2, 'SliceEnd', { id: 1 }],
    ]);
    const model = traceOf(threads('ui'), ...slices, [5, 'Mark', { actor: 'ui', name: 'once' }]);
    const [draw, ...others] = findRepeats(model);
    expect([draw.name, draw.count, others]).toEqual(['draw', 5, []]);
    expect(pickSeries(model, draw)).toMatchObject({
      periodMs: 16,
      periodInferred: true,
      driftMs: 12,
    });
    expect(pickSeries(model, { ...draw, periodMs: 20 })).toMatchObject({
      periodInferred: false,
      driftMs: -4,
    });
    expect(() => pickSeries(model, { table: 'marks', row: 0 })).toThrow('once comes only once');
    expect(() => pickSeries(model, { ...draw, periodMs: 0 })).toThrow('above 0');
  });
});
