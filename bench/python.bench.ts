// What recording costs a Python program. Each workload times itself, so start-up is shown apart.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { median } from 'd3-array';
import { ResourceKind } from '../core/format/vocabulary';
import { HoldFlag } from '../core/model/schema';
import { loadTrace } from '../main/trace-file';
import { findPython, ROOT } from '../test/support/needs';
import { pairedRatio, show } from './measure';

interface Measured {
  readonly seconds: number;
  readonly peakMb: number;
}

const PAIRS = 11;
const SWITCH_INTERVAL_MS = 5;
// A distribution's Python is built with profile-guided optimisation, which makes our share larger.
const python = findPython(process.env.WEFT_BENCH_PYTHON ?? '/usr/bin/python3') ?? 'python3';
const folder = mkdtempSync(join(tmpdir(), 'weft-bench-'));
const trace = join(folder, 'trace.weft');
let runsThatDropped = 0;

function run(workload: string, recorder: readonly string[] = [], env = process.env): Measured {
  const [script, ...args] = workload.split(' ');
  const [program, ...rest] = [
    ...recorder,
    python,
    '-B',
    join(ROOT, 'bench', 'python', script),
    ...args,
  ];
  const { stdout, stderr, status } = spawnSync(program, rest, { encoding: 'utf8', env });
  if (status !== 0) throw new Error(`${workload} failed: ${stderr}`);
  if (/dropped/.test(stderr)) runsThatDropped++;
  return JSON.parse(stdout) as Measured;
}

function recorded(workload: string, env = process.env): Measured {
  return run(
    workload,
    [process.execPath, join(ROOT, 'dist', 'cli.cjs'), 'record', '-o', trace, '--'],
    env,
  );
}

function cost(workload: string, pairs = PAIRS, env = process.env) {
  return pairedRatio(
    pairs,
    () => run(workload).seconds,
    () => recorded(workload, env).seconds,
  );
}

function addedMb(workload: string): number {
  return recorded(workload).peakMb - run(workload).peakMb;
}

async function typicalTurnMs(): Promise<number> {
  recorded('compute.py 200 2');
  const { holds, resources } = await loadTrace(trace);
  const isTurn = (row: number): boolean =>
    resources.kind[holds.resource[row]] === ResourceKind.Gil &&
    (holds.flags[row] & HoldFlag.Preempted) !== 0;
  return median(holds.end, (end, row) => (isTurn(row) ? end - holds.start[row] : undefined)) ?? NaN;
}

try {
  console.log(
    `  ${spawnSync(python, ['--version']).stdout.toString().trim()}, recorded over plain`,
  );
  show('asyncio JSON echo server, 20 clients', await cost('echo.py 1200'), { atMost: 1.1 });
  show('threaded queue pipeline', await cost('pipeline.py 120000'), { atMost: 1.1 });
  show('CPU-bound code', await cost('compute.py 600 1'), { atMost: 1.02 });
  if (spawnSync(python, ['-c', 'import uvloop']).status === 0) {
    show('the echo server on uvloop', await cost('echo.py 1500 uvloop', 5));
  }
  const pure = { ...process.env, WEFT_PYTHON_PURE: '1' };
  show('the echo server with the pure-Python agent', await cost('echo.py 300', 3, pure));
  show('memory added to the echo server', addedMb('echo.py 2500'), { unit: 'MB', atMost: 32 });
  show('memory added while 60,000 tasks come and go', addedMb('churn.py 1200'), {
    unit: 'MB',
    atMost: 32,
  });
  show('memory added while 300,000 do', addedMb('churn.py 6000'), { unit: 'MB', atMost: 32 });
  show('runs that dropped events', runsThatDropped, { atMost: 0 });
  show(
    'turn of two spinning threads over the switch interval',
    (await typicalTurnMs()) / SWITCH_INTERVAL_MS,
    { atLeast: 0.9, atMost: 1.3 },
  );
} finally {
  rmSync(folder, { recursive: true, force: true });
}
