// What the Node agent costs a program that is warmed up. Start-up is a figure apart.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { median } from 'd3-array';
import { installedPath } from '../main/install-paths';
import { show } from './measure';
import { type Contest, type Cost, costInRounds, startRounds } from './rounds';

const WARM_UP_REQUESTS = 20_000;
const AWAITS = 1_000_000;

const folder = mkdtempSync(join(tmpdir(), 'weft-bench-'));
const trace = join(folder, 'trace.weft');
const program = (name: string): string => join(import.meta.dirname, 'node', `${name}.cjs`);

/** The arguments of a Node that records a Node. */
function recorded(level = 'full'): string[] {
  const cli = installedPath('dist', 'cli.cjs');
  return [cli, 'record', '-o', trace, '--level', level, '--', process.execPath];
}

async function warmedUp(args: readonly string[], name: string, size: number) {
  const command = [process.execPath, ...args, program(name)];
  const started = startRounds<{ memory: NodeJS.MemoryUsage }>(command);
  await started.round(size);
  return started;
}

/** The time of a program that is run with `args`, over that of one run plainly. */
function against(
  args: readonly string[],
  name: string,
  contest: Contest,
  ...given: string[]
): Promise<Cost> {
  const command = (own: readonly string[]): string[] => [
    process.execPath,
    ...own,
    program(name),
    ...given,
  ];
  return costInRounds(command([]), command(args), { ...contest, cwd: folder });
}

async function measureServer(): Promise<void> {
  const load = { warmUp: WARM_UP_REQUESTS, size: 1000, starts: 8, pairsPerStart: 20 };
  const brief = { ...load, starts: 2 };
  show('HTTP server, plain / plain (the noise)', await against([], 'http', brief));
  for (const [name, ...given] of [['HTTP server'], ['HTTP server that yields', 'yield']]) {
    const full = await against(recorded(), 'http', load, ...given);
    show(`${name}, recorded / plain`, full, { atMost: 1.25 });
    show(`${name}, runs that dropped events`, full.runsThatDropped, { atMost: 0 });
    const light = await against(recorded('light'), 'http', load, ...given);
    show(`${name}, light level / plain`, light, { atMost: 1.05 });
  }
  const bare = await against(['--require', program('bare-hooks')], 'http', brief);
  show('HTTP server, bare async hooks / plain', bare);
  const traceEvents = ['--trace-event-categories', 'node.async_hooks'];
  const once = { ...load, warmUp: 4000, starts: 1, pairsPerStart: 3 };
  show("HTTP server, Node's own trace events / plain", await against(traceEvents, 'http', once));
}

async function measureMemory(): Promise<void> {
  // V8 enlarges its young generation as any program runs on, so its size is fixed here.
  const flags = ['--expose-gc', '--min-semi-space-size=16', '--max-semi-space-size=16'];
  const server = await warmedUp([...recorded(), ...flags], 'http', WARM_UP_REQUESTS);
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
  const load = { warmUp: 20, size: 7, starts: 6, pairsPerStart: 25 };
  show('CPU-bound, recorded / plain', await against(recorded(), 'cpu', load), { atMost: 1.03 });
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
