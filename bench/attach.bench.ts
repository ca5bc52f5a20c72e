// What attaching costs a busy multi-threaded program, and what it leaves behind.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { max, median, quantile } from 'd3-array';
import { readStatus } from '../main/attach/system/proc';
import { installedPath } from '../main/install-paths';
import { BUSY, type BusyTarget, startBusy } from '../test/attach/busy-target';
import { show } from './measure';

const ATTACHES = 7;
const TURNS = 15;
const TURN_MS = 1000;
const WARM_UP_MS = 3000;

const [ALL_CORES] = readStatus('/proc/self')('Cpus_allowed_list');
const ONE_CORE = String(parseInt(ALL_CORES));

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

function confine({ pid }: BusyTarget, cores: string): void {
  execFileSync('taskset', ['--all-tasks', '--cpu-list', '--pid', cores, String(pid)]);
}

/** The CPU time of one job of each kind. Which kinds get to run varies with who has the GIL. */
async function costOf(target: BusyTarget): Promise<number> {
  const before = await target.figures();
  await sleep(TURN_MS);
  const { work } = await target.figures();
  return work.reduce((sum, [jobs, cpuMs], at) => {
    const [earlierJobs, earlierMs] = before.work[at];
    return sum + (cpuMs - earlierMs) / (jobs - earlierJobs);
  }, 0);
}

/**
 * The target's speed over that of a twin that is never attached to. They share one core at the same
 * time, so that the machine's changes of pace hit both alike.
 */
async function race(target: BusyTarget, twin: BusyTarget): Promise<number[]> {
  for (const each of [target, twin]) confine(each, ONE_CORE);
  twin.child.kill('SIGCONT');
  await sleep(WARM_UP_MS);
  const ratios: number[] = [];
  for (let turn = 0; turn < TURNS; turn++) {
    const [ours, theirs] = await Promise.all([costOf(target), costOf(twin)]);
    ratios.push(theirs / ours);
  }
  twin.child.kill('SIGSTOP');
  confine(target, ALL_CORES);
  return ratios;
}

async function measure(name: string, command: readonly string[]): Promise<void> {
  const [target, twin] = await Promise.all([startBusy(command), startBusy(command)]);
  try {
    const before = median(await race(target, twin)) ?? NaN;

    await target.figures();
    await sleep(1000);
    const usualPauseMs = (await target.figures()).pauseMs;
    const attaches = [];
    for (let time = 0; time < ATTACHES; time++) attaches.push(await attachOnce(target));
    const after = await race(target, twin);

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
    const at = (share: number): number => (quantile(after, share) ?? NaN) / before;
    show(
      `${name}: throughput after detach, over before`,
      { median: at(0.5), spread: [at(0.25), at(0.75)] },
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
