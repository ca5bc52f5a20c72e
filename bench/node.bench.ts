// What the Node agent costs. Each program times its own work, so start-up is a figure apart.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { median } from 'd3-array';
import { installedPath } from '../main/install-paths';
import { loadTrace } from '../main/trace-file';
import { pairedRatio, show } from './measure';

const REQUESTS = 20_000;
const AWAITS = 2_000_000;

const folder = mkdtempSync(join(tmpdir(), 'weft-bench-'));
const trace = join(folder, 'trace.weft');
const program = (name: string): string => join(import.meta.dirname, 'node', `${name}.cjs`);
const http = (requests = REQUESTS): string[] => [program('http'), String(requests)];

interface Measured {
  readonly ms: number;
  readonly heapBytes: number;
}

function plain(args: readonly string[]): Measured {
  const output = execFileSync(process.execPath, args, { cwd: folder, stdio: 'pipe' });
  return JSON.parse(output.toString());
}

function recorded(args: readonly string[], level = 'full'): Measured {
  const record = [installedPath('dist', 'cli.cjs'), 'record', '-o', trace, '--level', level];
  return plain([...record, '--', process.execPath, ...args]);
}

const againstServer = (pairs: number, subject: () => Measured): ReturnType<typeof pairedRatio> =>
  pairedRatio(
    pairs,
    () => plain(http()).ms,
    () => subject().ms,
  );

function medianOf(runs: number, measure: () => number): number {
  return median(Array.from({ length: runs }, measure)) ?? NaN;
}

try {
  show('HTTP server, recorded / plain', await againstServer(9, () => recorded(http())), {
    atMost: 1.2,
  });
  show(
    'HTTP server, light level / plain',
    await againstServer(9, () => recorded(http(), 'light')),
    { atMost: 1.05 },
  );
  const bareHooks = ['--require', program('bare-hooks'), ...http()];
  show('HTTP server, bare async hooks / plain', await againstServer(3, () => plain(bareHooks)));
  const traceEvents = ['--trace-event-categories', 'node.async_hooks', ...http(REQUESTS / 10)];
  show(
    "HTTP server, Node's own trace events / plain",
    await pairedRatio(
      1,
      () => plain(http(REQUESTS / 10)).ms,
      () => plain(traceEvents).ms,
    ),
  );

  const cpu = [program('cpu')];
  show(
    'CPU-bound, recorded / plain',
    await pairedRatio(
      9,
      () => plain(cpu).ms,
      () => recorded(cpu).ms,
    ),
    { atMost: 1.03 },
  );

  const awaits = [program('await'), String(AWAITS)];
  const addedMs = medianOf(3, () => recorded(awaits).ms - plain(awaits).ms);
  show('Added to a bare await', (addedMs * 1000) / AWAITS, { unit: 'µs', atMost: 1 });

  const uptime = ['-p', 'JSON.stringify({ ms: performance.now() })'];
  show(
    'Added to start-up',
    medianOf(5, () => recorded(uptime).ms - plain(uptime).ms),
    { unit: 'ms' },
  );

  const short = recorded(['--expose-gc', ...http()]);
  const long = recorded(['--expose-gc', ...http(REQUESTS * 10)]);
  show('Heap after a run ten times as long / after one', long.heapBytes / short.heapBytes, {
    atMost: 1.1,
  });
  show('Events dropped in that run', (await loadTrace(trace)).info.droppedEvents, { atMost: 0 });
} finally {
  rmSync(folder, { recursive: true, force: true });
}
