import { describe, expect, test } from 'vitest';
import { Accuracy } from '../../core/model/schema';
import { hottestLine, observe, program, reportOf, sample, total, where } from './facts';

const run = (name: string, flags: string[] = []) =>
  observe([process.execPath, sample(name)], { flags });
const figures = (text: string, pattern: RegExp) =>
  [...text.matchAll(pattern)].map(([, figure]) => Number(figure));

/** Weft's waits lie inside those that a program times, whose rest is time on the loop or the CPU. */
function expectWithin(reportedMs: number, printedMs: number) {
  expect(reportedMs).toBeLessThan(printedMs + 1);
  expect(reportedMs).toBeGreaterThan(printedMs / 2);
}

test('workers contending for an Atomics mutex', async () => {
  const { stdout, waits, holds } = await run('atomics-contention.js');
  const printed = figures(stdout, /waited ([\d.]+)/g).map((ms) => ({ ms }));
  expectWithin(total(where(waits, { resource: 'Atomics cell 0' })), total(printed));
  expect(where(holds, { resource: 'Atomics cell 0' })).toHaveLength(45);
});

test('workers deadlocking on two', async () => {
  const [deadlock] = where((await reportOf((await run('atomics-deadlock.js')).file)).findings, {
    kind: 'deadlock',
  });
  expect(deadlock.involved).toEqual(expect.arrayContaining(['worker 1', 'worker 2']));
});

test('an async-mutex convoy', async () => {
  const { stdout, waits } = await run('mutex-convoy.js');
  const queued = where(waits, { resource: 'mutex', actor: 'updatePrice', waker: 'updatePrice' });
  expect(queued).toHaveLength(39);
  expectWithin(total(queued), figures(stdout, /waited ([\d.]+)/g)[0]);
});

test('a saturated thread pool', async () => {
  const { stdout, waits } = await run('saturated-pool.js');
  const queued = where(waits, { resource: 'libuv thread pool', actor: 'useSettings' });
  expect(queued[0]).toMatchObject({ accuracy: Accuracy.Inferred, waker: 'hashPassword' });
  expectWithin(total(queued), figures(stdout, /took ([\d.]+)/g)[0]);
});

describe.each(['full', 'light'])('at the %s level', (level) => {
  test('a server with one slow route', async () => {
    const { file, steps, samples } = await run('slow-route.js', ['--level', level]);
    expect(where(steps, { actor: 'GET /report' }).filter(({ ms }) => ms > 195)).toHaveLength(4);
    expect(hottestLine(samples)).toBe(`${sample('slow-route.js')}:15`);
    expect(where((await reportOf(file)).periodic, { name: 'checkHealth' })).toMatchObject([
      { periodMs: 50 },
    ]);
  });

  test('a drifting chain of timers beside one that compensates', async () => {
    const { file, stdout } = await run('timeout-drift.js', ['--level', level]);
    const { periodic } = await reportOf(file);
    expect(periodic).toHaveLength(2);
    const [drifting] = where(periodic, { name: 'drifting' });
    expect(drifting).toMatchObject({ schedule: 'fixed-delay', periodMs: 100, ticks: 20 });
    const [printedMs] = figures(stdout, /drifting: drift ([\d.]+)/g);
    expect(Math.abs(drifting.driftMs - printedMs)).toBeLessThan(Math.max(5, printedMs * 0.02));
    expect(where(periodic, { name: 'compensating' })).toMatchObject([{ schedule: 'fixed-rate' }]);
  });
});

test('a full ring drops and counts, and names are whole afterwards', async () => {
  const { model, steps } = await observe([process.execPath, program('flood.cjs')], {
    flags: ['--buffer', '0.05'],
  });
  expect(model.info.droppedEvents).toBeGreaterThan(0);
  expect(where(steps, { actor: 'last' })).not.toEqual([]);
  expect(where(steps, { actor: 'afterwards' })).not.toEqual([]);
});
