// What the Python agent costs a program that is under way.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { median } from 'd3-array';
import { ResourceKind } from '../core/format/vocabulary';
import { HoldFlag } from '../core/model/schema';
import { installedPath } from '../main/install-paths';
import { loadTrace } from '../main/trace-file';
import { findPython } from '../test/support/needs';
import { type Ratio, show } from './measure';
import { costInRounds, startRounds } from './rounds';

const SWITCH_INTERVAL_MS = 5;
// A distribution's Python is built with profile-guided optimisation, which makes our share larger.
const python = findPython(process.env.WEFT_BENCH_PYTHON ?? '/usr/bin/python3') ?? 'python3';
const folder = mkdtempSync(join(tmpdir(), 'weft-bench-'));
const trace = join(folder, 'trace.weft');
const RECORDED = [process.execPath, installedPath('dist', 'cli.cjs'), 'record', '-o', trace, '--'];
let runsThatDropped = 0;

function command(recorder: readonly string[], workload: string): string[] {
  const [script, ...args] = workload.split(' ');
  return [...recorder, python, '-B', join(import.meta.dirname, 'python', script), ...args];
}

async function cost(
  workload: string,
  size: number,
  starts: number,
  recorder = RECORDED,
): Promise<Ratio> {
  const contest = { warmUp: 2 * size, size, starts, pairsPerStart: 20 };
  const measured = await costInRounds(command([], workload), command(recorder, workload), contest);
  runsThatDropped += measured.runsThatDropped;
  return measured;
}

async function peakMb(
  recorder: readonly string[],
  workload: string,
  size: number,
): Promise<number> {
  const program = startRounds<{ peakMb: number }>(command(recorder, workload));
  const measured = await program.round(size);
  if ((await program.close()).includes('weft: dropped')) runsThatDropped++;
  return measured.peakMb;
}

async function showMemory(label: string, workload: string, size: number): Promise<void> {
  const added = (await peakMb(RECORDED, workload, size)) - (await peakMb([], workload, size));
  show(`memory added ${label}`, added, { unit: 'MB', atMost: 32 });
}

async function typicalTurnMs(): Promise<number> {
  await peakMb(RECORDED, 'compute.py 2', 200);
  const { holds, resources } = await loadTrace(trace);
  const isTurn = (row: number): boolean =>
    resources.kind[holds.resource[row]] === ResourceKind.Gil &&
    (holds.flags[row] & HoldFlag.Preempted) !== 0;
  return median(holds.end, (end, row) => (isTurn(row) ? end - holds.start[row] : undefined)) ?? NaN;
}

try {
  const version = spawnSync(python, ['--version'], { encoding: 'utf8' }).stdout.trim();
  console.log(`  ${version}, recorded over plain`);
  show(
    'threaded queue pipeline, plain / plain (the noise)',
    await cost('pipeline.py', 10_000, 3, []),
  );
  show('threaded queue pipeline', await cost('pipeline.py', 10_000, 6), { atMost: 1.1 });
  show('asyncio JSON echo server, 20 clients', await cost('echo.py', 120, 6), { atMost: 1.1 });
  show('CPU-bound code', await cost('compute.py 1', 70, 6), { atMost: 1.02 });
  if (spawnSync(python, ['-c', 'import uvloop']).status === 0) {
    show('the echo server on uvloop', await cost('echo.py uvloop', 150, 2));
  }
  show('making nothing but tasks, locks, jobs and threads', await cost('churn.py', 50, 1));
  const pure = ['env', 'WEFT_PYTHON_PURE=1', ...RECORDED];
  show('the echo server with the pure-Python agent', await cost('echo.py', 40, 1, pure), {
    atMost: 2,
  });
  await showMemory('to the echo server', 'echo.py', 2500);
  await showMemory('while 60,000 tasks come and go', 'churn.py', 1200);
  await showMemory('while 300,000 do', 'churn.py', 6000);
  show('runs that dropped events', runsThatDropped, { atMost: 0 });
  const turn = (await typicalTurnMs()) / SWITCH_INTERVAL_MS;
  show('turn of two spinning threads over the switch interval', turn, {
    atLeast: 0.9,
    atMost: 1.3,
  });
} finally {
  rmSync(folder, { recursive: true, force: true });
}
