// What the Python agent costs a program that is under way.
// Usage: tsx bench/python.bench.ts [levels] [rest] [3.14] [3.15]
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { median } from 'd3-array';
import { ResourceKind } from '../core/format/vocabulary';
import { HoldFlag } from '../core/model/schema';
import { installedPath } from '../main/install-paths';
import { loadTrace } from '../main/trace-file';
import { findPython, findPythonVersion } from '../test/support/needs';
import { type Ratio, show } from './measure';
import { costInRounds, startRounds } from './rounds';

const SWITCH_INTERVAL_MS = 5;
// A distribution's Python is built with profile-guided optimisation, which makes our share larger.
const python = findPython(process.env.WEFT_BENCH_PYTHON ?? '/usr/bin/python3') ?? 'python3';
const folder = mkdtempSync(join(tmpdir(), 'weft-bench-'));
const trace = join(folder, 'trace.weft');
const RECORD = [process.execPath, installedPath('dist', 'cli.cjs'), 'record', '-o', trace];
const RECORDED = [...RECORD, '--'];
const LEVELS = [
  { level: 'full', atMost: 1.1 },
  { level: 'light', atMost: 1.03 },
];
let runsThatDropped = 0;

/** `prefix` ends in the Python that runs the workload, and its options. */
function command(prefix: readonly string[], workload: string): string[] {
  const [script, ...args] = workload.split(' ');
  return [...prefix, join(import.meta.dirname, 'python', script), ...args];
}

interface Run {
  readonly size: number;
  readonly starts: number;
  readonly recorder?: readonly string[];
  readonly on?: string;
  readonly options?: readonly string[];
}

async function cost(workload: string, run: Run): Promise<Ratio> {
  const { size, starts, recorder = RECORDED, on = python, options = [] } = run;
  const measured = await costInRounds(
    command([on, '-B'], workload),
    command([...recorder, on, '-B', ...options], workload),
    { warmUp: 2 * size, size, starts, pairsPerStart: 20 },
  );
  runsThatDropped += measured.runsThatDropped;
  return measured;
}

async function peakMb(
  recorder: readonly string[],
  workload: string,
  size: number,
): Promise<number> {
  const program = startRounds<{ peakMb: number }>(command([...recorder, python, '-B'], workload));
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

function announce(on: string): void {
  const version = spawnSync(on, ['--version'], { encoding: 'utf8' }).stdout.trim();
  console.log(`  ${version}, recorded over plain`);
}

async function showLevels(on: string, starts: number): Promise<void> {
  for (const { level, atMost } of LEVELS) {
    const run = { on, starts, recorder: [...RECORD, '--level', level, '--'] };
    const echo = await cost('echo.py', { ...run, size: 120 });
    show(`asyncio JSON echo server, 20 clients, ${level}`, echo, { atMost });
    const pipeline = await cost('pipeline.py', { ...run, size: 10_000 });
    show(`threaded queue pipeline, ${level}`, pipeline, { atMost });
  }
}

async function showDefault(): Promise<void> {
  announce(python);
  const noise = await cost('pipeline.py', { size: 10_000, starts: 3, recorder: [] });
  show('threaded queue pipeline, plain / plain (the noise)', noise);
  await showLevels(python, 6);
}

/** Of the agent alone: the recorder is running already, as it is for each child of a command. */
function showStartUp(): void {
  const [program, ...args] = command([...RECORDED, python, '-B'], 'starts.py');
  const added = Number(spawnSync(program, args, { encoding: 'utf8' }).stdout);
  show("added to each Python's start-up", added, { unit: 'ms' });
}

async function showRest(): Promise<void> {
  announce(python);
  showStartUp();
  show('CPU-bound code', await cost('compute.py 1', { size: 70, starts: 6 }), { atMost: 1.02 });
  if (spawnSync(python, ['-c', 'import uvloop']).status === 0) {
    show('the echo server on uvloop', await cost('echo.py uvloop', { size: 150, starts: 2 }));
  }
  const churn = await cost('churn.py', { size: 50, starts: 1 });
  show('making nothing but tasks, locks, jobs and threads', churn);
  const recorder = ['env', 'WEFT_PYTHON_PURE=1', ...RECORDED];
  const pure = await cost('echo.py', { size: 40, starts: 1, recorder });
  show('the echo server with the pure-Python agent', pure, { atMost: 2 });
  await showMemory('to the echo server', 'echo.py', 2500);
  await showMemory('while 60,000 tasks come and go', 'churn.py', 1200);
  await showMemory('while 300,000 do', 'churn.py', 6000);
  const turn = (await typicalTurnMs()) / SWITCH_INTERVAL_MS;
  show('turn of two spinning threads over the switch interval', turn, {
    atLeast: 0.9,
    atMost: 1.3,
  });
}

async function showVersion(version: string): Promise<void> {
  const on = findPythonVersion(version);
  if (!on) return console.log(`  Python ${version} was not found. .ci/pythons fetches it.`);
  announce(on);
  await showLevels(on, 4);
  if (version !== '3.15') return;
  // It runs the script as a child, and reads its stacks from outside 1,000 times a second.
  const options = ['-m', 'profiling.sampling', 'run', '--collapsed', '-o', join(folder, 'stacks')];
  const sampled = await cost('echo.py', { on, options, size: 120, starts: 4, recorder: [] });
  show("the echo server without Weft, under Python's own sampler", sampled);
}

const PARTS: Record<string, () => Promise<void>> = {
  levels: showDefault,
  rest: showRest,
  '3.14': () => showVersion('3.14'),
  '3.15': () => showVersion('3.15'),
};

try {
  const named = process.argv.slice(2).filter((name) => name in PARTS);
  for (const name of named.length > 0 ? named : Object.keys(PARTS)) await PARTS[name]();
  show('runs that dropped events', runsThatDropped, { atMost: 0 });
} finally {
  rmSync(folder, { recursive: true, force: true });
}
