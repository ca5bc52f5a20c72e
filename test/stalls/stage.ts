/** Records a program of `programs/` beside real databases, a slow service and outside clients. */
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { spawnSync } from 'node:child_process';
import { afterAll } from 'vitest';
import { analyse } from '../../core/analysis/analyse';
import { toReport } from '../../core/analysis/report';
import { loadTrace } from '../../main/trace-file';
import {
  type Database,
  findPostgres,
  findRedis,
  startPostgres,
  startRedis,
} from '../support/databases';
import { lacks } from '../support/needs';
import { sound } from '../support/trace';
import { scratch, startWeft } from '../support/weft';

const PROGRAMS = join(import.meta.dirname, 'programs');
/** Debian's own Python, which has the libraries. */
const PYTHON = '/usr/bin/python3';
const LIBRARIES =
  'aiohttp asgiref asyncpg fastapi flask psycopg2 requests sqlalchemy uvicorn waitress';
const GIVE_UP_MS = 1800;

const findsLibraries = `import importlib.util as u, sys; sys.exit(not all(map(u.find_spec, "${LIBRARIES}".split())))`;
const lacksPython = lacks(
  `Python with ${LIBRARIES}`,
  spawnSync(PYTHON, ['-c', findsLibraries]).status === 0,
);
const lacksDatabases = lacks('PostgreSQL and Redis', findPostgres() && findRedis());

export const cannotStage = (program: string) =>
  lacksDatabases || (program.endsWith('.py') && lacksPython);

/** Sends `count` requests, one every so many milliseconds. `:id` counts from 1. */
export type Traffic = [path: string, count: number, everyMs: number, afterMs?: number];

/** Answers after `?ms=`; never, without it. */
const upstream = http.createServer(({ url = '' }, response) => {
  const ms = new URL(url, 'http://upstream').searchParams.get('ms');
  if (ms) setTimeout(() => response.end('ok'), Number(ms));
});
let databases: Promise<Database[]> | undefined;

async function surroundings() {
  databases ??= Promise.all([startPostgres(), startRedis()]);
  const [postgres, redis] = await databases;
  if (!upstream.listening) await once(upstream.listen(0, '127.0.0.1'), 'listening');
  const { port } = upstream.address() as AddressInfo;
  return { POSTGRES: postgres.url, REDIS: redis.url, UPSTREAM: `http://127.0.0.1:${port}` };
}

afterAll(async () => {
  upstream.close().closeAllConnections();
  for (const database of (await databases) ?? []) await database.stop();
});

function get(port: string, path: string) {
  return new Promise((done) => {
    const options = {
      host: '127.0.0.1',
      port,
      path,
      agent: false,
      signal: AbortSignal.timeout(GIVE_UP_MS),
    };
    http.get(options, (response) => response.on('close', done).resume()).on('error', done);
  });
}

async function send(port: string, [path, count, everyMs, afterMs = 0]: Traffic) {
  const nth = (at: number) =>
    sleep(afterMs + at * everyMs).then(() => get(port, path.replace(':id', `${at + 1}`)));
  await Promise.all(Array.from({ length: count }, (_, at) => nth(at)));
}

export const stage = (program: string, ...traffic: Traffic[]) => record(program, traffic, []);

/** The same at the light level, in a process that has used up its allowance. */
export const stageBusy = (program: string, ...traffic: Traffic[]) =>
  record(program, traffic, ['--level', 'light'], ['--import', join(PROGRAMS, 'busy.mjs')]);

/** A server prints its port, and stops when its input ends. */
async function record(
  program: string,
  traffic: Traffic[],
  flags: string[],
  options: string[] = [],
) {
  const file = join(process.env.WEFT_KEEP_TRACES ?? scratch(), `${program}.weft`);
  const path = join(PROGRAMS, program);
  const command = [program.endsWith('.py') ? PYTHON : process.execPath, ...options, path];
  const around = await surroundings();
  const env = { ...process.env, ...around, PYTHONDONTWRITEBYTECODE: '1' };
  const run = startWeft(['record', '-o', file, ...flags, '--', ...command], { env });
  if (traffic.length > 0) {
    const [, port] = await run.printed(/listening on (\d+)/);
    await get(port, '/warm-up');
    await Promise.all(traffic.map((each) => send(port, each)));
  }
  run.child.stdin.end();
  const { status, stdout, stderr } = await run.finished;
  if (status !== 0) throw new Error(`${program} failed:\n${stderr}`);
  const model = sound(await loadTrace(file));
  const analysis = analyse(model);
  const lines = readFileSync(path, 'utf8').split('\n');
  return {
    file,
    model,
    analysis,
    report: toReport(model, analysis),
    around,
    /** The lines that the program marks as the one to change. */
    culprits: lines.flatMap((line, at) => (line.endsWith('culprit') ? `${path}:${at + 1}` : [])),
    /** What the program measured of its own longest delay, if it says. */
    longestMs: Number(/longest (\S+) ms/.exec(stdout)?.[1]),
    stdout,
  };
}
