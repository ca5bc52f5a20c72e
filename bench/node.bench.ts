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
/** Rounds are short and many, because a machine's speed wanders from one second to the next. */
const REQUESTS = 1000;
const ROUNDS_PER_PROCESS = 35;
const PAIRS = 3 * ROUNDS_PER_PROCESS;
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

/** Starts the program afresh now and then, so that no lucky compilation decides the figure. */
function restarting(start: () => Promise<Program>): Program {
  let current: Program | undefined;
  let rounds = 0;
  return {
    async round(size) {
      if (!current || rounds % ROUNDS_PER_PROCESS === 0) {
        await current?.close();
        current = await start();
      }
      rounds++;
      return current.round(size);
    },
    close: async () => current?.close(),
  };
}

interface Load {
  readonly name: string;
  readonly warmUp: number;
  readonly size: number;
}

/** The time of a program that is run with `args`, over that of one run plainly. */
async function against(args: string[], load: Load, pairs: number): Promise<Ratio> {
  const sides = [[], args].map((own) => restarting(() => warmedUp(own, load.name, load.warmUp)));
  const [plain, other] = sides.map((side) => async () => (await side.round(load.size)).ms);
  const ratio = await pairedRatio(pairs, plain, other);
  await Promise.all(sides.map((side) => side.close()));
  return ratio;
}

async function measureServer(): Promise<void> {
  const load = { name: 'http', warmUp: WARM_UP_REQUESTS, size: REQUESTS };
  show('HTTP server, plain / plain (the noise)', await against([], load, ROUNDS_PER_PROCESS));
  show('HTTP server, recorded / plain', await against(recorded(), load, PAIRS), { atMost: 1.2 });
  show('HTTP server, events dropped', (await loadTrace(trace)).info.droppedEvents, { atMost: 0 });
  const light = await against(recorded('light'), load, PAIRS);
  show('HTTP server, light level / plain', light, { atMost: 1.05 });
  const bare = await against(['--require', program('bare-hooks')], load, ROUNDS_PER_PROCESS);
  show('HTTP server, bare async hooks / plain', bare);
  const traceEvents = ['--trace-event-categories', 'node.async_hooks'];
  const traced = await against(traceEvents, { ...load, warmUp: 4 * REQUESTS }, 3);
  show("HTTP server, Node's own trace events / plain", traced);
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
  const ratio = await against(recorded(), { name: 'cpu', warmUp: 20, size: 7 }, PAIRS);
  show('CPU-bound, recorded / plain', ratio, { atMost: 1.03 });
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
