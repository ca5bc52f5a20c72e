// What recording costs real services on PostgreSQL, under load from this process.
// Usage: services.bench.ts [--starts N] [PAIR...], where a pair is such as express:full or fastapi.
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { mean, median, quantile } from 'd3-array';
import { installedPath } from '../main/install-paths';
import { startPostgres } from '../test/support/databases';
import { type Ratio, show, summarise } from './measure';
import { ORDERS } from './services/load';
import { type Service, startService } from './services/service';

const SHARE_OF_CAPACITY = 0.7;
/** The two sides take turns in rounds this short, so that both meet the machine at the same speed. */
const ROUND_SECONDS = 0.1;
const ROUNDS_PER_BLOCK = 10;
const BLOCKS = 10;
const TABLES = `
  create table orders as select id, 'customer ' || id as customer, 'paid' as state
    from generate_series(1, ${ORDERS}) id;
  create table items as select id, 1 + id % ${ORDERS} as order_id, 'item ' || id as name, id % 97 as price
    from generate_series(1, ${5 * ORDERS}) id;
  create index on orders (id); create index on items (order_id); analyze`;

const folder = mkdtempSync(join(tmpdir(), 'weft-bench-'));
const program = (name: string): string => join(import.meta.dirname, 'services', name);
const python = process.env.WEFT_BENCH_PYTHON ?? '/usr/bin/python3';
const node = process.env.WEFT_BENCH_NODE ?? process.execPath;
const SERVICES = {
  express: { runtime: [node], script: program('express.cjs'), warmUp: 8000 },
  fastapi: { runtime: [python, '-B'], script: program('fastapi_app.py'), warmUp: 500 },
};

interface Pair {
  readonly service: keyof typeof SERVICES;
  readonly name: string;
  /** What the side that is compared with a plain one has before its runtime, and after it. */
  readonly before?: readonly string[];
  readonly flags?: readonly string[];
  readonly atMost?: number;
}

function recordedPairs(service: Pair['service']): Pair[] {
  const record = [process.execPath, installedPath('dist', 'cli.cjs'), 'record', '-o', 'trace.weft'];
  return [
    { service, name: 'plain' },
    { service, name: 'full', before: [...record, '--'], atMost: 1.1 },
    { service, name: 'light', before: [...record, '--level', 'light', '--'], atMost: 1.03 },
  ];
}

const PAIRS: Pair[] = [
  ...recordedPairs('express'),
  { service: 'express', name: 'opentelemetry', flags: ['-r', program('opentelemetry.cjs')] },
  { service: 'express', name: 'cpu-prof', flags: ['--cpu-prof'] },
  ...recordedPairs('fastapi'),
];

/** What one side did in a block of rounds. CPU times are in µs per request. */
interface Block {
  readonly cpu: number;
  readonly cpuWithRecorder: number;
  readonly latencies: readonly number[];
}

async function block(sides: readonly Service[], perSecond: number): Promise<Block[]> {
  const before = sides.map((side) => side.cpuMs());
  const latencies = sides.map((): number[] => []);
  for (let round = 0; round < ROUNDS_PER_BLOCK; round++) {
    for (const side of round % 2 ? [1, 0] : [0, 1])
      latencies[side].push(
        ...(await sides[side].load.steady(perSecond * ROUND_SECONDS, perSecond)),
      );
  }
  return sides.map((side, at) => {
    const after = side.cpuMs();
    const added = (part: keyof typeof after): number =>
      ((after[part] - before[at][part]) * 1000) / latencies[at].length;
    const cpu = added('service');
    return { cpu, cpuWithRecorder: cpu + added('recorder'), latencies: latencies[at] };
  });
}

/** The requests per second that a warm service answers with every connection busy. */
async function capacityOf({ load }: Service): Promise<number> {
  const rates = [await load.saturate(200)];
  while (rates.length < 6) rates.push(await load.saturate(Math.ceil(rates[0] / 4)));
  return median(rates.slice(1)) ?? NaN;
}

async function takeTurns({ service, before = [], flags = [] }: Pair, url: string) {
  const { runtime, script, warmUp } = SERVICES[service];
  const commands = [runtime, [...before, ...runtime, ...flags]];
  const sides = await Promise.all(
    commands.map((command) => startService([...command, script, url], folder)),
  );
  await Promise.all(sides.map(({ load }) => load.saturate(warmUp)));
  const perSecond = SHARE_OF_CAPACITY * (await capacityOf(sides[0]));
  const blocks: Block[][] = [];
  while (blocks.length < BLOCKS) blocks.push(await block(sides, perSecond));
  const errors = await Promise.all(sides.map((side) => side.close()));
  return { perSecond, blocks, dropped: errors[1].includes('weft: dropped') };
}

type Figure = (blocks: readonly Block[][], side: number) => number;

const cpu: Figure = (blocks, side) => mean(blocks, (both) => both[side].cpu) ?? NaN;
const cpuWithRecorder: Figure = (blocks, side) =>
  mean(blocks, (both) => both[side].cpuWithRecorder) ?? NaN;
const p99: Figure = (blocks, side) =>
  quantile(
    blocks.flatMap((both) => both[side].latencies),
    0.99,
  ) ?? NaN;

async function measure(pair: Pair, url: string, starts: number): Promise<void> {
  const runs = [];
  while (runs.length < starts) runs.push(await takeTurns(pair, url));
  const blocks = runs.flatMap((run) => run.blocks);
  // Totals, not medians: the light level spends its allowance in a few of the blocks.
  const ratio = (figure: Figure): Ratio => {
    const over = (some: readonly Block[][]): number => figure(some, 1) / figure(some, 0);
    return { ...summarise(blocks.map((one) => over([one]))), median: over(blocks) };
  };
  const perSecond = Math.round(median(runs, (run) => run.perSecond) ?? NaN);
  console.log(
    `  ${pair.service}:${pair.name} over plain, which at ${perSecond} requests a second takes ` +
      `${cpu(blocks, 0).toFixed(0)} µs of CPU time each and has a p99 of ${p99(blocks, 0).toFixed(1)} ms`,
  );
  show('  CPU time per request', ratio(cpu), { atMost: pair.atMost });
  show('  p99', ratio(p99), { atMost: pair.atMost });
  if (!pair.before) return;
  show("  CPU time per request, with the recorder's", ratio(cpuWithRecorder));
  show('  runs that dropped events', runs.filter((run) => run.dropped).length, { atMost: 0 });
}

const { values, positionals } = parseArgs({
  options: { starts: { type: 'string', default: '1' } },
  allowPositionals: true,
});
const chosen = positionals.flatMap((wanted) => {
  const label = ({ service, name }: Pair): string => `${service}:${name}`;
  const found = PAIRS.filter((pair) => wanted === pair.service || wanted === label(pair));
  if (found.length > 0) return found;
  throw new Error(`No pair ${wanted}; there are ${PAIRS.map(label).join(', ')}.`);
});

const postgres = await startPostgres();
try {
  const { Client } = createRequire(import.meta.url)('pg');
  const client = new Client(postgres.url);
  await client.connect();
  await client.query(TABLES);
  await client.end();
  for (const pair of chosen.length > 0 ? chosen : PAIRS) {
    await measure(pair, postgres.url, Number(values.starts));
  }
} finally {
  await postgres.stop();
  rmSync(folder, { recursive: true, force: true });
}
