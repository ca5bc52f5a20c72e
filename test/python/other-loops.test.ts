import { beforeAll, describe, expect, test } from 'vitest';
import { Outcome, WaitReason } from '../../core/format/vocabulary';
import type { Model } from '../../core/model/model';
import { HoldFlag, WaitKind } from '../../core/model/schema';
import { findPythonVersion, lacks } from '../support/needs';
import { record } from '../support/record';
import {
  actorsOf,
  expectRow,
  holdsOf,
  marked,
  program,
  PURE,
  PYTHON,
  pythonWith,
  waitsOf,
} from './support';

const PYTHONS = {
  "the system's": pythonWith('gevent', 'trio', 'twisted', 'tornado', 'anyio'),
  current: findPythonVersion('with-loops'),
};

interface Run {
  model: Model;
  measured: { beats: number; longestGapMs: number; pulses?: number; traced?: boolean };
  at: (label: string) => string;
}

/** Records a program, and describes the tests that every loop must pass. */
function onLoop(python: string, name: string, ...args: string[]): Run {
  const file = program(`loops/on_${name}.py`);
  const run = { at: (label: string) => marked(file, label) } as Run;
  beforeAll(async () => {
    const { model, stdout, status, stderr } = await record([python, '-B', file, ...args]);
    expect(status, stderr).toBe(0);
    Object.assign(run, { model, measured: JSON.parse(stdout) as Run['measured'] });
  });

  test('a blocking call is a step of its task, and the heartbeat is ready meanwhile', () => {
    const { model, measured } = run;
    expect(model.info.warnings).toEqual([]);
    const site = marked(program('loops/beats.py'), 'stall');
    const stall = expectRow(waitsOf(model), { site, kind: WaitKind.Sleep });
    const steps = holdsOf(model).filter(({ flags }) => flags & HoldFlag.Step);
    const around = steps.filter(({ start, ms }) => start < stall.start && stall.start < start + ms);
    // AnyIO puts the module's name before that of a task's function.
    const named = (name: string) => new RegExp(`^(__main__\\.)?${name}$`);
    expect(around).toMatchObject([
      { actor: expect.stringMatching(named('blocker')), resource: 'event loop' },
    ]);
    expect(around[0].ms).toBeGreaterThanOrEqual(stall.ms);

    const sleeps = waitsOf(model).filter(({ actor }) => named('heartbeat').test(actor!));
    expect(sleeps).toMatchObject(
      Array(measured.beats).fill({ kind: WaitKind.Sleep, timeout: 50, site: run.at('sleep') }),
    );
    const longest = Math.max(...sleeps.slice(0, -1).map(({ ms }) => ms));
    expect(longest).toBeLessThanOrEqual(measured.longestGapMs);
    expect(longest).toBeGreaterThan(0.8 * measured.longestGapMs);
  });
  return run;
}

function testPrimitives(run: Run): void {
  test('each wait knows its resource, its waker, its line and how it ended', () => {
    const { model, at } = run;
    for (const wait of [
      { site: at('lock'), actor: 'locker', resource: 'guard', waker: 'holder' },
      { site: at('event'), actor: 'expecter', resource: 'ready', waker: 'holder' },
      { site: at('queue'), resource: 'inbox', waker: 'holder', reason: WaitReason.Work },
      { site: at('read'), actor: 'reader', kind: WaitKind.Io },
      { site: at('timeout'), actor: 'impatient', outcome: Outcome.TimedOut },
      { site: at('cancelled'), actor: 'victim', outcome: Outcome.Cancelled },
      { site: at('join'), kind: WaitKind.Join, waker: 'heartbeat' },
    ]) {
      expectRow(waitsOf(model), wait);
    }
    expectRow(holdsOf(model), { site: at('hold'), actor: 'holder', resource: 'guard' });
    expectRow(actorsOf(model), { name: 'victim', outcome: Outcome.Cancelled });
    expectRow(actorsOf(model), { name: 'holder', site: at('spawn'), outcome: Outcome.Done });
  });
}

function testRepeater(run: Run): void {
  test('the rounds of a repeating call are one timer, with a sleep before each', () => {
    expect(actorsOf(run.model).filter(({ name }) => name === 'pulse')).toHaveLength(1);
    const sleeps = waitsOf(run.model).filter(({ actor }) => actor === 'pulse');
    const fired = sleeps.filter(({ outcome }) => outcome === Outcome.Done).length;
    // It may be stopped between its timer and its call.
    expect([0, 1]).toContain(fired - run.measured.pulses!);
  });
}

for (const [releases, found] of Object.entries(PYTHONS)) {
  describe.skipIf(lacks(`${releases} event loops`, found))(`${releases} releases`, () => {
    const python = found!;

    describe('gevent', () => {
      const run = onLoop(python, 'gevent');
      testPrimitives(run);
      test("patched queues, failures and the program's own tracer are kept apart", () => {
        const site = run.at('standard queue');
        expectRow(waitsOf(run.model), { site, resource: 'letters', waker: 'holder' });
        expectRow(actorsOf(run.model), { name: 'failing', error: 'KeyError' });
        expect(run.measured.traced).toBe(true);
      });
    });

    describe('Trio', () => testPrimitives(onLoop(python, 'trio')));

    describe('Twisted', () => {
      const run = onLoop(python, 'twisted');
      testRepeater(run);
      test('a coroutine is woken by whoever fires its Deferred', () => {
        for (const wait of [
          { site: run.at('event'), actor: 'expecter', waker: 'release' },
          { site: run.at('join'), actor: 'main', waker: 'heartbeat' },
          { site: run.at('read'), kind: WaitKind.Io },
          { site: run.at('thread'), waker: 'PoolThread-twisted.internet.reactor-0' },
        ]) {
          expectRow(waitsOf(run.model), wait);
        }
        expectRow(holdsOf(run.model), { actor: 'Echo', resource: 'event loop' });
      });
    });

    describe('Tornado', () => testRepeater(onLoop(python, 'tornado')));
    describe('AnyIO on asyncio', () => void onLoop(python, 'anyio', 'asyncio'));
    describe('AnyIO on Trio', () => void onLoop(python, 'anyio', 'trio'));
  });
}

describe.skipIf(lacks('Python', PYTHON))('a loop without probes is named in a warning', () => {
  const warningsOf = async (source: string, env = process.env, python = PYTHON!) =>
    (await record([python, '-c', source], { env })).model.info.warnings;
  const UNKNOWN = expect.stringMatching(/^The program runs an event loop that Weft does not know/);

  test('one that polls', async () => {
    const source = `import selectors
poller = selectors.DefaultSelector()
for _ in range(30): poller.select(0)`;
    expect(await warningsOf(source)).toEqual([UNKNOWN]);
  });

  test('one that resumes coroutines', async () => {
    const source = `import asyncio
async def spin():
    while True: await asyncio.sleep(0)
task = spin()
for _ in range(30): task.send(None)`;
    expect(await warningsOf(source)).toEqual([UNKNOWN]);
  });

  const python = PYTHONS["the system's"];
  test.skipIf(lacks('Trio', python))('one that only the native agent knows', async () => {
    expect(await warningsOf('import trio', PURE, python)).toContainEqual(
      expect.stringMatching(/^The program loaded trio, whose event loop is not recorded/),
    );
  });
});
