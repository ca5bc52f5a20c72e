import { sum } from 'd3-array';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { analyse } from '../../core/analysis/analyse';
import { checkBudgets } from '../../core/analysis/budgets/check';
import { type BlameSink, BlameSums, totalMs } from '../../core/analysis/causes/blame-sums';
import { Cause, CAUSE_NAMES } from '../../core/analysis/causes/cause';
import { criticalPath } from '../../core/analysis/causes/critical-path';
import { TurnSums } from '../../core/analysis/causes/turn-sums';
import { explainWait } from '../../core/analysis/causes/wait-chain';
import { compare } from '../../core/analysis/compare/compare';
import { digest } from '../../core/analysis/compare/digest';
import { partsOf } from '../../core/analysis/periodic/series';
import { toReport } from '../../core/analysis/report';
import type { Model } from '../../core/model/model';
import { arbitraryEvent } from '../support/arbitrary-events';
import { eventsOf, fileOf, modelOf, trace } from '../support/trace';
import { sleep, threads, told, traceOf } from './lines';
import { LOCKS, type Simulation, simulateTasks, simulateThreads } from './simulations';

fc.configureGlobal({ ...fc.readConfigureGlobal(), numRuns: Number(process.env.WEFT_RUNS ?? 50) });

const seldom = (max: number) => fc.oneof(fc.constant(0), fc.integer({ min: 1, max }));
const round = fc.record({
  work: fc.integer({ min: 1, max: 30 }),
  gc: seldom(5),
  io: seldom(20),
  lock: fc.constantFrom(undefined, ...LOCKS),
  late: seldom(4),
});
const programs = fc
  .array(
    fc.record({
      period: fc.integer({ min: 2, max: 40 }),
      rounds: fc.array(round, { minLength: 3, maxLength: 6 }),
    }),
    { minLength: 1, maxLength: 5 },
  )
  .map((list) => new Map(list.map((program, at) => ['abcde'[at], program])));

function expectTruth({ lines, truth }: Simulation): void {
  const model = trace(...lines);
  const { series } = analyse(model);
  expect(series.map(({ name }) => name).sort()).toEqual([...truth.keys()]);
  for (const each of series) {
    const rounds = truth.get(each.name)!;
    const msOf = (wanted: (key: string) => boolean, some = rounds) =>
      sum(
        some.flatMap((causes) => [...causes]),
        ([key, ms]) => (wanted(key) ? ms : 0),
      );
    const keys = new Set(rounds.flatMap((causes) => [...causes.keys()]));
    const byCulprit = [...keys].map((key) => `${key} ${msOf((other) => other === key)}`);
    expect(told(model, each.causes).sort()).toEqual(byCulprit.sort());

    for (const [at, causes] of rounds.entries()) {
      const parts = partsOf(each, at + 1);
      expect(each.ticks.jitter[at + 1]).toBe(sum(causes.values()));
      expect(
        CAUSE_NAMES.map((_, cause) => parts.find((part) => part.cause === cause)?.ms ?? 0),
      ).toEqual(CAUSE_NAMES.map((name) => msOf((key) => key.split(' ')[0] === name, [causes])));
    }
  }
}

/** What must hold of any trace at all. */
function expectSums(model: Model): void {
  const analysis = analyse(model);
  for (const series of analysis.series) {
    expect(totalMs(series.causes)).toBeCloseTo(series.driftMs, 4);
    for (const [tick, jitter] of series.ticks.jitter.entries()) {
      const parts = partsOf(series, tick);
      expect(totalMs(parts)).toBeCloseTo(jitter, 4);
      expect(parts.filter(({ ms }) => ms * jitter < 0)).toEqual([]);
    }
  }
  for (const { causes, meanMs, slowCauses, slowMs, typicalMs } of analysis.routes) {
    expect(totalMs(causes)).toBeCloseTo(meanMs, 4);
    expect(totalMs(slowCauses)).toBeCloseTo(slowMs - typicalMs, 4);
  }
  for (const { waits, waitMs } of analysis.locks)
    expect(sum(waits, (pair) => pair.waitMs)).toBeCloseTo(waitMs, 4);
  for (let actor = 0; actor < model.actors.length; actor++) {
    const { start, end, causes, segments } = criticalPath(model, actor);
    expect(totalMs(causes)).toBeCloseTo(end - start, 4);
    expect(segments.filter((each, at) => each.start < (segments[at - 1]?.end ?? start))).toEqual(
      [],
    );
    const chain = explainWait(model, actor);
    expect(
      chain.filter(
        (link, at) => at > 0 && (link.start < chain[at - 1].start || link.end > chain[at - 1].end),
      ),
    ).toEqual([]);
  }
  const own = digest(model, analysis);
  expect(compare(own, own).summary).toEqual([]);
  const verdicts = checkBudgets(
    { model, analysis },
    { maxJitter: 1, maxDrift: 1, maxBlock: 1, maxLockWait: 1 },
  );
  expect(JSON.stringify([toReport(model, analysis), verdicts])).not.toMatch(
    /NaN|undefined|Infinity|Ms":null/,
  );
}

test('threads: every late millisecond goes where the scheduler says', () => {
  fc.assert(
    fc.property(programs, fc.integer({ min: 1, max: 8 }), (each, quantum) =>
      expectTruth(simulateThreads(each, quantum)),
    ),
  );
});

test('tasks: every late millisecond goes where the scheduler says', () => {
  fc.assert(fc.property(programs, (each) => expectTruth(simulateTasks(each))));
});

test('the parts add up wherever a recording is cut, or drops events', () => {
  fc.assert(
    fc.property(programs, fc.boolean(), fc.nat(), fc.nat(40), (each, onLoop, from, lost) => {
      const { lines } = onLoop ? simulateTasks(each) : simulateThreads(each, 5);
      const kept = lines.slice(0, 12 + (from % lines.length));
      const rest = lines.slice(kept.length + lost);
      if (rest.length > 0) kept.push([rest[0][0], 'Gap', { count: lost, since: kept.at(-1)![0] }]);
      expectSums(trace(...kept, ...rest));
    }),
  );
});

test('the parts add up in a loop that compensates', () => {
  fc.assert(
    fc.property(
      fc.array(fc.integer({ min: 1, max: 95 }), { minLength: 4, maxLength: 30 }),
      (works) => {
        fc.pre(new Set(works).size > 2);
        const model = traceOf(
          threads('beat'),
          ...works.map((work, at) => sleep('beat', at * 100 + work, 100 - work)),
        );
        expect(analyse(model).series).toMatchObject([
          { schedule: 'fixed-rate', periodMs: 100, driftMs: works.at(-1)! - works[0] },
        ]);
        expectSums(model);
      },
    ),
  );
});

test('the parts add up when the events make no sense', () => {
  const small = fc.nat(5);
  const event = arbitraryEvent({
    time: fc.nat(20).map((time) => time * 50e6),
    word: small,
    detail: small,
  });
  fc.assert(
    fc.property(
      fc.array(event, { minLength: 40, maxLength: 200, size: 'max' }),
      fc.boolean(),
      (events, inOrder) => {
        if (inOrder) events.sort((a, b) => a.time - b.time);
        expectSums(modelOf(fileOf([...eventsOf([]), ...events.filter(({ text }) => !text)])));
      },
    ),
  );
});

test('running sums over turns agree with adding the turns up', () => {
  const names = Array.from({ length: 20 }, (_, at) => `thread ${at}`);
  const model = traceOf(threads(...names));
  const turnsOf = (actors: number) =>
    fc.array(fc.tuple(fc.nat(actors - 1), fc.integer({ min: 1, max: 50 })), {
      minLength: 3,
      maxLength: 200,
      size: 'max',
    });
  fc.assert(
    fc.property(fc.oneof(turnsOf(6), turnsOf(20)), fc.nat(), fc.nat(), (turns, a, b) => {
      const blameTurn = (sink: BlameSink, turn: number) => {
        const [actor, ms] = turns[turn];
        sink.add(Cause.Lock, ms, turn * 50, turn * 50 + ms, actor, 0, 0);
      };
      const [first, last] = [a, b].map((at) => 1 + (at % turns.length)).sort((x, y) => x - y);
      const [fast, slow] = [new BlameSums(model), new BlameSums(model)];
      new TurnSums(model, turns.length, blameTurn).blame(fast, first, last);
      for (let turn = first; turn < last; turn++) blameTurn(slow, turn);

      expect(totalMs(fast.blames)).toBe(totalMs(slow.blames));
      // In a crowd, some time goes to nobody by name; none goes to the wrong one.
      for (const { actor, ms } of fast.blames.filter((blame) => blame.actor >= 0)) {
        expect(ms).toBeLessThanOrEqual(slow.blames.find((blame) => blame.actor === actor)!.ms);
      }
      if (turns.every(([actor]) => actor < 6))
        expect(new Set(fast.blames)).toEqual(new Set(slow.blames));
    }),
  );
});
