import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Outcome } from '../../core/format/vocabulary';
import type { Model } from '../../core/model/model';
import { baseName, siteOf, textOf } from '../../core/model/names';
import { RequestOrigin } from '../../core/model/schema';
import { loadTrace } from '../../main/trace-file';
import { lacks, onPath } from '../support/needs';
import { sound } from '../support/trace';
import { scratch } from '../support/weft';
import { marked, rowsOf } from './support';
import { recordServer, WEB, WEB_PACKAGES, WEB_PYTHON } from './web-support';

const ORDERS = 7;

function certificate(): string {
  const file = join(scratch(), 'key.pem');
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test';
  execFileSync('openssl', [...request.split(' '), '-keyout', file, '-out', file], {
    stdio: 'pipe',
  });
  return file;
}

function requestsOf(model: Model) {
  const { requests } = model;
  return rowsOf(requests)
    .filter((row) => requests.origin[row] === RequestOrigin.Request)
    .map((row) => ({
      name: textOf(model, requests.name[row]),
      site: baseName(siteOf(model, requests.stack[row]) ?? ''),
      status: requests.status[row],
      outcome: requests.outcome[row],
      ms: requests.end[row] - requests.start[row],
    }));
}

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

test.skipIf(lacks(`${WEB_PACKAGES.join(', ')} and openssl`, WEB_PYTHON && onPath('openssl'))).for([
  ['flask', 'gunicorn-sync', ''],
  ['django', 'gunicorn-gthread', ''],
  ['flask', 'gunicorn-sync', 'with TLS'],
  ['flask', 'waitress', ''],
  ['fastapi', 'uvicorn-asyncio', ''],
  ['fastapi', 'uvicorn-uvloop', ''],
  ['fastapi', 'uvicorn-uvloop', 'with TLS'],
  ['aiohttp', 'aiohttp', ''],
])('requests to %s on %s %s have their routes and durations', async ([framework, name, tls]) => {
  const orders = Array<string>(ORDERS).fill('GET /orders/alice?key=SECRET');
  const others = ['GET /stream', 'GET /v2/no-such/42;jsessionid=SECRET/aB3SECRET', 'POST /broken'];
  const { file, seen, own } = await recordServer(framework, name, [...orders, ...others], {
    certificate: tls ? certificate() : undefined,
  });
  const model = sound(await loadTrace(file));
  const requests = requestsOf(model);

  const template = ['flask', 'django'].includes(framework) ? '<name>' : '{name}';
  const order = { name: `GET /orders/${template}`, site: marked(WEB, framework), status: 200 };
  expect(requests).toMatchObject([
    ...orders.map(() => order),
    { name: 'GET /stream', status: 200 },
    { name: 'GET /v2/no-such/:id/:id', status: 404 },
    { name: 'POST /broken', status: 500 },
  ]);
  expect(new Set(requests.map(({ outcome }) => outcome))).toEqual(new Set([Outcome.Done]));
  expect(model.strings.join()).not.toContain('SECRET');

  // A request lasts from before the application is called until before the client has the answer.
  const recorded = requests.slice(0, ORDERS).map(({ ms }) => ms);
  expect(median(recorded.map((ms, at) => ms / own[at]))).toBeGreaterThan(0.95);
  expect(median(recorded.map((ms, at) => ms / seen[at]))).toBeLessThan(1.05);
  expect(requests[ORDERS].ms).toBeGreaterThan(Math.min(...own) / 2);
});
