import { median, sum } from 'd3-array';
import { expect, test } from 'vitest';
import type { Model } from '../../core/model/model';
import { HoldFlag, State } from '../../core/model/schema';
import { lacks } from '../support/needs';
import { record } from '../support/record';
import { shareRun } from '../support/shared-run';
import { actorNamed } from '../support/trace';
import {
  expectRow,
  functionsOf,
  holdsOf,
  marked,
  onEachPython,
  program,
  PYTHON,
  waitsOf,
} from './support';

const PROGRAM = program('gil.py');

onEachPython((python) => {
  let model: Model;
  let measured: Record<'switchMs' | 'sortMs' | 'hashCpuMs' | 'gcMs' | 'turns', number>;
  const gilHolds = (...actors: string[]) =>
    holdsOf(model).filter(({ resource, actor }) => resource === 'GIL' && actors.includes(actor!));
  const timeIn = (actor: string, state: State): number =>
    sum(model.index.spansByActor.of(actorNamed(model, actor)), (row) =>
      model.spans.state[row] === state ? model.spans.end[row] - model.spans.start[row] : 0,
    );

  shareRun(async () => {
    const recorded = await record([python, PROGRAM]);
    model = recorded.model;
    measured = JSON.parse(recorded.stdout) as typeof measured;
  });

  test('two spinning threads hand over once per switch interval', () => {
    const holds = gilHolds('left', 'right');
    const turns = holds.filter((hold, at) => hold.actor !== holds[at - 1]?.actor);
    // A thread may be pre-empted before it has noted its turn, and each has one more to end in.
    expect(turns.length).toBeGreaterThanOrEqual(measured.turns);
    expect(turns.length).toBeLessThanOrEqual(measured.turns * 1.5);
    const preempted = holds.filter(({ flags }) => flags & HoldFlag.Preempted).map(({ ms }) => ms);
    expect(preempted.length).toBeGreaterThanOrEqual(measured.turns - 2);
    // A busy machine only makes turns longer, so their upper bound is in the benchmark.
    expect(median(preempted)).toBeGreaterThanOrEqual(measured.switchMs * 0.9);
  });

  test('a C call that keeps the GIL is one hold, and is named by the samples', () => {
    expect(Math.max(...gilHolds('sorter').map(({ ms }) => ms))).toBeGreaterThan(
      measured.sortMs / 2,
    );
    const samples = [...model.index.samplesByThread.of(actorNamed(model, 'sorter'))];
    const tops = samples.map((row) => functionsOf(model, model.samples.stack[row]).slice(0, 2));
    expect(tops).toContainEqual(['sorted', 'sorter']);
  });

  test('a blocking call gives the GIL up, and is named', () => {
    const hold = expectRow(gilHolds('reader'), { site: marked(PROGRAM, 'read'), flags: 0 });
    expect(functionsOf(model, hold.stack)[0]).toBe('os.read');
  });

  test('a blocking call is no wait for the GIL, even if the GIL was asked for just before', () => {
    expect(timeIn('asked', State.Io)).toBeGreaterThanOrEqual(50);
  });

  test('CPU time is read, also of a thread that computes without the GIL', () => {
    const readings = model.index.cpuByThread.of(actorNamed(model, 'hasher'));
    expect(model.cpu.used[readings[readings.length - 1]]).toBeGreaterThanOrEqual(
      measured.hashCpuMs,
    );
    expect(model.cpu.used[readings[readings.length - 1]]).toBeLessThan(measured.hashCpuMs + 20);
    expect(timeIn('hasher', State.Running)).toBeGreaterThan(measured.hashCpuMs * 0.9);
  });

  test('a collection has its length', () => {
    const [row] = model.index.collectionsByThread.of(actorNamed(model, 'collector'));
    const ms = model.collections.end[row] - model.collections.start[row];
    expect(ms).toBeGreaterThan(0.1);
    expect(ms).toBeLessThanOrEqual(measured.gcMs);
  });

  test('brief holds of a hammered lock are left out, which is said, and others are kept', () => {
    const holds = holdsOf(model).filter(
      ({ actor, resource }) => actor === 'hammer' && resource !== 'GIL',
    );
    expect(holds.length).toBeLessThan(50_000);
    expectRow(holds, { site: marked(PROGRAM, 'long hold') });
    expect(model.info.warnings).toEqual([expect.stringMatching(/left out/)]);
    expect(model.info.droppedEvents).toBe(0);
  });
});

test.skipIf(lacks('Python', PYTHON))(
  'the light level keeps waits and leaves out the GIL',
  async () => {
    const { model } = await record([PYTHON!, '-B', program('threads.py')], {
      flags: ['--level', 'light'],
    });
    expect(holdsOf(model).filter(({ resource }) => resource === 'GIL')).toEqual([]);
    expectRow(waitsOf(model), {
      actor: 'read',
      resource: 'Counter.values_lock',
      waker: 'MainThread',
    });
    expectRow(holdsOf(model), { actor: 'MainThread', resource: 'Counter.values_lock' });
  },
);

test.skipIf(lacks('Python', PYTHON))("a thread's time without a core is the kernel's", async () => {
  const { model, stdout } = await record([PYTHON!, '-B', program('crowded.py')]);
  const [least, most, residentBytes] = stdout.split(' ').map(Number);
  const { thread, waited } = model.coreWaits;
  const own = [...waited.filter((_, row) => thread[row] === 0)];
  expect(least).toBeGreaterThan(50);
  // Up to half a millisecond is not recorded until more has added up.
  expect(own.at(-1)! - own[0]).toBeGreaterThan(least - 1);
  // Readings go on after the program has printed its own, so take the first that has the wait.
  expect(own.find((ms) => ms - own[0] > least - 1)).toBeLessThanOrEqual(most);
  expect(model.counterValues.value[0] / residentBytes).toBeCloseTo(1, 0);
});
