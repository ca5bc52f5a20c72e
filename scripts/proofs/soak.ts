// Records a busy program of each runtime for ten minutes (or argv[2] seconds), to a file and as a
// flight recorder, and checks that memory stays flat in the target and in the recorder. Linux only.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { median } from 'd3-array';
import { show } from '../../bench/measure';
import { formatBytes } from '../../core/text/units';
import { loadTrace } from '../../main/trace-file';
import { DIST } from '../bundle';

const SECONDS = Number(process.argv[2] ?? 600);
const MAX_GROWTH = 1.15;
const folder = mkdtempSync(join(tmpdir(), 'weft-soak-'));

function residentMb(pid: number | undefined): number {
  return Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1024;
}

/** Compares the last fifth of the run with the second, by which time rings and caches are full. */
function showGrowth(label: string, readings: readonly number[]): void {
  const fifth = (n: number): number =>
    median(readings.slice(((n - 1) * readings.length) / 5, (n * readings.length) / 5)) ?? NaN;
  show(`${label}: ${fifth(2).toFixed(0)} MB, then ${fifth(5).toFixed(0)} MB`, fifth(5) / fifth(2), {
    atMost: MAX_GROWTH,
  });
}

async function soak(runtime: string, program: string, flags: string[]): Promise<void> {
  const name = [runtime, ...flags.slice(0, 2)].join(' ');
  const file = join(folder, `${name}.weft`);
  const command = [runtime, join(import.meta.dirname, 'soak', program), String(SECONDS + 5)];
  const recorder = spawn(
    process.execPath,
    [join(DIST, 'cli.cjs'), 'record', '-o', file, ...flags, '--', ...command],
    {
      stdio: ['ignore', 'pipe', 'ignore'],
      env: { ...process.env, PYTHONPATH: join(DIST, 'python') },
    },
  );
  const exited = once(recorder, 'exit');
  const target = parseInt(String(await Promise.race([once(recorder.stdout, 'data'), exited])));
  if (recorder.exitCode !== null) throw new Error(`${command.join(' ')} failed.`);
  const readings = { target: [] as number[], recorder: [] as number[] };
  for (const end = Date.now() + SECONDS * 1000; Date.now() < end; await sleep(1000)) {
    readings.target.push(residentMb(target));
    readings.recorder.push(residentMb(recorder.pid));
  }
  await exited;
  const { info } = await loadTrace(file);
  showGrowth(`${name}, target`, readings.target);
  showGrowth(`${name}, recorder`, readings.recorder);
  show(
    `${name}, dropped of ${info.eventCount} (${formatBytes(statSync(file).size)})`,
    info.droppedEvents,
    { atMost: 0 },
  );
}

try {
  await Promise.all(
    [
      [],
      ['--last', '10', '--save-on-stall', '50', '--save-on-request', '50', '--keep', '3'],
    ].flatMap((flags) => [soak('node', 'service.js', flags), soak('python3', 'service.py', flags)]),
  );
} finally {
  rmSync(folder, { recursive: true });
}
