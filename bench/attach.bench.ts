// What attaching costs a busy multi-threaded program, and what it leaves behind.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { max, median } from 'd3-array';
import { installedPath } from '../main/install-paths';
import { BUSY, type BusyTarget, startBusy } from '../test/attach/busy-target';
import { pairedRatio, show } from './measure';

const ATTACHES = 7;
const PAIRS = 70;
const TURN_MS = 80;
const WARM_UP_MS = 2000;

const folder = mkdtempSync(join(tmpdir(), 'weft-bench-'));

/** The whole command, from its start until it says that the agent's events have come. */
async function attachOnce(target: BusyTarget) {
  const args = ['attach', `${target.pid}`, '--duration', '0.3', '-o', join(folder, 'bench.weft')];
  await target.figures();
  const began = performance.now();
  const weft = spawn(process.execPath, [installedPath('dist', 'cli.cjs'), ...args]);
  const closed = once(weft, 'close');
  const [said] = await once(weft.stderr, 'data');
  const firstEventsMs = performance.now() - began;
  if (!String(said).includes('attached to')) throw new Error(String(said));
  weft.stderr.resume();
  await closed;
  return { firstEventsMs, pauseMs: (await target.figures()).pauseMs };
}

/**
 * Lets a stopped target run for a while, and returns its speed at one job of each kind. A plain count
 * of jobs would swing with which of Python's threads happened to get the GIL.
 */
async function takeTurn(target: BusyTarget, ms = TURN_MS): Promise<number> {
  target.child.kill('SIGCONT');
  const before = await target.figures();
  await sleep(ms);
  const after = await target.figures();
  target.child.kill('SIGSTOP');
  const costs = after.work.map(([jobs, cpuMs], at) => {
    const [earlierJobs, earlierMs] = before.work[at];
    return (cpuMs - earlierMs) / (jobs - earlierJobs);
  });
  // A turn in which some kind got no job done gives NaN, and is left out.
  return 1 / costs.reduce((sum, cost) => sum + cost);
}

async function measure(name: string, command: readonly string[]): Promise<void> {
  const twin = await startBusy(command);
  await takeTurn(twin, WARM_UP_MS);
  const target = await startBusy(command);
  try {
    await takeTurn(target, WARM_UP_MS);
    // A twin that is never attached to takes out the machine's changes of pace.
    const againstTwin = () =>
      pairedRatio(
        PAIRS,
        () => takeTurn(twin),
        () => takeTurn(target),
      );
    const before = await againstTwin();

    target.child.kill('SIGCONT');
    await target.figures();
    await sleep(1000);
    const usualPauseMs = (await target.figures()).pauseMs;
    const attaches = [];
    for (let time = 0; time < ATTACHES; time++) attaches.push(await attachOnce(target));
    await takeTurn(target, WARM_UP_MS);
    const after = await againstTwin();

    const pauses = attaches.map(({ pauseMs }) => pauseMs);
    const delays = attaches.map(({ firstEventsMs }) => firstEventsMs);
    show(`${name}: command to first events, median`, median(delays) ?? NaN, { unit: 'ms' });
    show(`${name}: command to first events, worst`, max(delays) ?? NaN, {
      unit: 'ms',
      atMost: 1000,
    });
    show(`${name}: longest pause in a second without Weft`, usualPauseMs, { unit: 'ms' });
    show(`${name}: longest pause, attach to detach, median`, median(pauses) ?? NaN, { unit: 'ms' });
    show(`${name}: longest pause, attach to detach, worst`, max(pauses) ?? NaN, {
      unit: 'ms',
      atMost: 100,
    });
    const [low, high] = after.spread.map((ratio) => ratio / before.median);
    show(
      `${name}: throughput after detach, over before`,
      { median: after.median / before.median, spread: [low, high] },
      { atLeast: 0.97 },
    );
  } finally {
    for (const { child } of [twin, target]) child.kill('SIGKILL');
  }
}

const named = process.argv.slice(2);
try {
  for (const [name, command] of Object.entries(BUSY))
    if (named.length === 0 || named.includes(name)) await measure(name, command);
} finally {
  rmSync(folder, { recursive: true });
}
