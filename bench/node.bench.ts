// What the Node agent costs a program that is warmed up. Start-up is a figure apart.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { median } from 'd3-array';
import { installedPath } from '../main/install-paths';
import { loadTrace } from '../main/trace-file';
import { pairedRatio, type Ratio, show } from './measure';

const WARM_UP_REQUESTS = 20_000;
const REQUESTS = 4000;
const AWAITS = 1_000_000;

const folder = mkdtempSync(join(tmpdir(), 'weft-bench-'));
const trace = join(folder, 'trace.weft');
const program = (name: string): string => join(import.meta.dirname, 'node', `${name}.cjs`);

/** The arguments of a Node that records a Node. */
function recorded(level = 'full'): string[] {
  const cli = installedPath('dist', 'cli.cjs');
  return [cli, 'record', '-o', trace, '--level', level, '--', process.execPath];
}

interface Program {
  round(size: number): Promise<{ ms: number; memory: NodeJS.MemoryUsage }>;
  close(): Promise<unknown>;
}

async function warmedUp(args: readonly string[], name: string, size: number): Promise<Program> {
  const child = spawn(process.execPath, [...args, program(name)], {
    cwd: folder,
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const round: Program['round'] = async (roundSize) => {
    child.stdin.write(`${roundSize}\n`);
    return JSON.parse((await lines.next()).value);
  };
  await round(size);
  return { round, close: () => (child.stdin.end(), once(child, 'close')) };
}

async function against(
  plain: Program,
  other: Program,
  size: number,
  pairs: number,
): Promise<Ratio> {
  const time = (side: Program) => async () => (await side.round(size)).ms;
  const ratio = await pairedRatio(pairs, time(plain), time(other));
  await other.close();
  return ratio;
}

async function measureServer(): Promise<void> {
  const server = (args: string[]): Promise<Program> => warmedUp(args, 'http', WARM_UP_REQUESTS);
  const plain = await server([]);
  show(
    'HTTP server, recorded / plain',
    await against(plain, await server(recorded()), REQUESTS, 31),
    { atMost: 1.2 },
  );
  show('HTTP server, events dropped', (await loadTrace(trace)).info.droppedEvents, { atMost: 0 });
  show(
    'HTTP server, light level / plain',
    await against(plain, await server(recorded('light')), REQUESTS, 31),
    { atMost: 1.05 },
  );
  const bare = await server(['--require', program('bare-hooks')]);
  show('HTTP server, bare async hooks / plain', await against(plain, bare, REQUESTS, 15));
  const traced = await warmedUp(['--trace-event-categories', 'node.async_hooks'], 'http', REQUESTS);
  show(
    "HTTP server, Node's own trace events / plain",
    await against(plain, traced, REQUESTS / 4, 3),
  );
  await plain.close();
}

async function measureMemory(): Promise<void> {
  const server = await warmedUp([...recorded(), '--expose-gc'], 'http', WARM_UP_REQUESTS);
  const short = (await server.round(WARM_UP_REQUESTS / 2)).memory;
  const long = (await server.round(WARM_UP_REQUESTS * 13.5)).memory;
  await server.close();
  show('Heap after ten times the requests / before', long.heapUsed / short.heapUsed, {
    atMost: 1.1,
  });
  show('Resident memory after ten times the requests / before', long.rss / short.rss, {
    atMost: 1.15,
  });
}

async function measureComputing(): Promise<void> {
  const plain = await warmedUp([], 'cpu', 20);
  show(
    'CPU-bound, recorded / plain',
    await against(plain, await warmedUp(recorded(), 'cpu', 20), 20, 21),
    { atMost: 1.03 },
  );
  await plain.close();
}

async function measureAwaits(): Promise<void> {
  const sides = [await warmedUp([], 'await', AWAITS), await warmedUp(recorded(), 'await', AWAITS)];
  const added = [];
  for (let pair = 0; pair < 7; pair++) {
    added.push((await sides[1].round(AWAITS)).ms - (await sides[0].round(AWAITS)).ms);
  }
  await Promise.all(sides.map((side) => side.close()));
  show('Added to a bare await', ((median(added) ?? NaN) * 1000) / AWAITS, {
    unit: 'µs',
    atMost: 1,
  });
}

function measureStartUp(): void {
  const startUp = (args: string[]): number =>
    Number(execFileSync(process.execPath, [...args, '-p', 'performance.now()'], { stdio: 'pipe' }));
  const added = Array.from({ length: 7 }, () => startUp(recorded()) - startUp([]));
  show('Added to start-up', median(added) ?? NaN, { unit: 'ms' });
}

try {
  await measureServer();
  await measureMemory();
  await measureComputing();
  await measureAwaits();
  measureStartUp();
} finally {
  rmSync(folder, { recursive: true, force: true });
}
