// What recording costs real services on PostgreSQL, under load from this process.
// Usage: services.bench.ts [--starts N] [PAIR...], where a pair is such as express:full or fastapi.
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { median, quantile } from 'd3-array';
import { installedPath } from '../main/install-paths';
import { startPostgres } from '../test/support/databases';
import { show, summarise } from './measure';
import { ORDERS } from './services/load';
import { type Service, startService } from './services/service';

const SHARE_OF_CAPACITY = 0.7;
const ROUND_SECONDS = 0.5;
const PAIRS_OF_ROUNDS = 14;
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

/** CPU times are in µs per request. */
interface Round {
  readonly cpu: number;
  readonly cpuWithRecorder: number;
  readonly p99: number;
}

async function round(side: Service, perSecond: number): Promise<Round> {
  const requests = Math.ceil(perSecond * ROUND_SECONDS);
  const before = side.cpuMs();
  const latencies = await side.load.steady(requests, perSecond);
  const after = side.cpuMs();
  const added = (part: keyof typeof after): number =>
    ((after[part] - before[part]) * 1000) / requests;
  return {
    cpu: added('service'),
    cpuWithRecorder: added('service') + added('recorder'),
    p99: quantile(latencies, 0.99) ?? NaN,
  };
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
  const rounds: Round[][] = [];
  for (let index = 0; index < PAIRS_OF_ROUNDS; index++) {
    const both: Round[] = [];
    for (const side of index % 2 ? [1, 0] : [0, 1])
      both[side] = await round(sides[side], perSecond);
    rounds.push(both);
  }
  const errors = await Promise.all(sides.map((side) => side.close()));
  return { perSecond, rounds, dropped: errors[1].includes('weft: dropped') };
}

async function measure(pair: Pair, url: string, starts: number): Promise<void> {
  const runs = [];
  while (runs.length < starts) runs.push(await takeTurns(pair, url));
  const rounds = runs.flatMap((run) => run.rounds);
  const typical = (figure: keyof Round): string =>
    (median(rounds, ([plain]) => plain[figure]) ?? NaN).toFixed(1);
  const ratio = (figure: keyof Round) =>
    summarise(rounds.map(([plain, other]) => other[figure] / plain[figure]));
  const perSecond = Math.round(median(runs, (run) => run.perSecond) ?? NaN);
  console.log(
    `  ${pair.service}:${pair.name} over plain, which at ${perSecond} requests a second ` +
      `takes ${typical('cpu')} µs of CPU time each and has a p99 of ${typical('p99')} ms`,
  );
  show('  CPU time per request', ratio('cpu'), { atMost: pair.atMost });
  show('  p99', ratio('p99'), { atMost: pair.atMost });
  if (!pair.before) return;
  show("  CPU time per request, with the recorder's", ratio('cpuWithRecorder'));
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
