import { execFileSync } from 'node:child_process';
import * as http from 'node:http';
import * as https from 'node:https';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Outcome } from '../../core/format/vocabulary';
import type { Model } from '../../core/model/model';
import { baseName, siteOf, textOf } from '../../core/model/names';
import { loadTrace } from '../../main/trace-file';
import { lacks, onPath } from '../support/needs';
import { sound } from '../support/trace';
import { scratch, startWeft } from '../support/weft';
import { marked, program, pythonWith, rowsOf } from './support';

const WEB = program('web.py');
const PACKAGES = 'flask django fastapi aiohttp gunicorn uvicorn uvloop waitress'.split(' ');
const python = pythonWith(...PACKAGES);
const ORDERS = 7;

function certificate(): string {
  const file = join(scratch(), 'key.pem');
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test';
  execFileSync('openssl', [...request.split(' '), '-keyout', file, '-out', file], {
    stdio: 'pipe',
  });
  return file;
}

/** Returns how long each took, as the client saw it. */
async function visit(port: string, isSecure: boolean, calls: string[]): Promise<number[]> {
  const client = isSecure ? https : http;
  const agent = new client.Agent({ keepAlive: true, rejectUnauthorized: false });
  const durations = [];
  for (const [method, path] of calls.map((call) => call.split(' '))) {
    const began = performance.now();
    await new Promise((resolve, reject) => {
      const options = { host: '127.0.0.1', port, method, path, agent };
      const request = client.request(options, (response) => response.resume().on('end', resolve));
      request.on('error', reject).end(method === 'POST' ? 'SECRET' : undefined);
    });
    durations.push(performance.now() - began);
  }
  agent.destroy();
  return durations;
}

function requestsOf(model: Model) {
  const { requests } = model;
  return rowsOf(requests).map((row) => ({
    name: textOf(model, requests.name[row]),
    site: baseName(siteOf(model, requests.stack[row]) ?? ''),
    status: requests.status[row],
    outcome: requests.outcome[row],
    ms: requests.end[row] - requests.start[row],
  }));
}

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

test.skipIf(lacks(`${PACKAGES.join(', ')} and openssl`, python && onPath('openssl'))).for([
  ['flask', 'gunicorn-sync', ''],
  ['django', 'gunicorn-gthread', ''],
  ['flask', 'gunicorn-sync', 'with TLS'],
  ['flask', 'waitress', ''],
  ['fastapi', 'uvicorn-asyncio', ''],
  ['fastapi', 'uvicorn-uvloop', ''],
  ['fastapi', 'uvicorn-uvloop', 'with TLS'],
  ['aiohttp', 'aiohttp', ''],
])('requests to %s on %s %s have their routes and durations', async ([framework, name, tls]) => {
  const file = join(scratch(), 'trace.weft');
  const command = [python!, '-B', WEB, framework, name, ...(tls ? [certificate()] : [])];
  const server = startWeft(['record', '-o', file, '--', ...command]);
  const orders = Array<string>(ORDERS).fill('GET /orders/alice?key=SECRET');
  const others = ['GET /stream', 'HEAD /v2/no-such/42;jsessionid=SECRET/aB3SECRET', 'POST /broken'];
  let seen: number[];
  try {
    const [, port] = await server.printed(/port (\d+)\n/);
    seen = await visit(port, tls !== '', [...orders, ...others]);
  } finally {
    server.child.stdin.end();
  }
  const { stdout } = await server.finished;
  const model = sound(await loadTrace(file));
  const requests = requestsOf(model).filter(({ name }) => /^[A-Z]+ /.test(name));

  const template = ['flask', 'django'].includes(framework) ? '<name>' : '{name}';
  const order = { name: `GET /orders/${template}`, site: marked(WEB, framework), status: 200 };
  expect(requests).toMatchObject([
    ...orders.map(() => order),
    { name: 'GET /stream', status: 200 },
    { name: 'HEAD /v2/no-such/:id/:id', status: 404 },
    { name: 'POST /broken', status: 500 },
  ]);
  expect(new Set(requests.map(({ outcome }) => outcome))).toEqual(new Set([Outcome.Done]));
  expect(model.strings.join()).not.toContain('SECRET');

  // A request lasts from before the application is called until before the client has the answer.
  const own = [...stdout.matchAll(/^ms (.*)/gm)].map(([, ms]) => Number(ms));
  const recorded = requests.slice(0, ORDERS).map(({ ms }) => ms);
  expect(median(recorded.map((ms, at) => ms / own[at]))).toBeGreaterThan(0.95);
  expect(median(recorded.map((ms, at) => ms / seen[at]))).toBeLessThan(1.05);
  expect(requests[ORDERS].ms).toBeGreaterThan(Math.min(...own) / 2);
});
