import { quantile, range, sum } from 'd3-array';
import { expect, test } from 'vitest';
import type { Report } from '../../core/analysis/report';
import { lacks } from '../support/needs';
import { weft } from '../support/weft';
import { recordServer, WEB_PACKAGES, WEB_PYTHON } from './web-support';

const CLIENTS = 20;
// Long enough that the server's own work around the application is well under 5% of each, and such
// that the median, the 90th and 99th percentiles and the longest all differ.
const DELAYS_MS = range(200).map((at) =>
  at === 80 ? 900 : at > 80 && at < 85 ? 700 : at < 160 ? 250 : 400,
);

test.skipIf(lacks(WEB_PACKAGES.join(', '), WEB_PYTHON)).for([
  ['flask', 'gunicorn-sync'],
  ['django', 'gunicorn-gthread'],
  ['bare_fastapi', 'uvicorn-asyncio'],
  ['fastapi', 'uvicorn-uvloop'],
  ['aiohttp', 'aiohttp'],
])('the percentiles of %s on %s are its own, and the causes add up', async ([framework, name]) => {
  const calls = DELAYS_MS.map((ms) => `GET /orders/${ms}`);
  const warmUp = Array<string>(CLIENTS).fill('GET /warm-up');
  const { file, own } = await recordServer(framework, name, [...warmUp, ...calls], {
    clients: CLIENTS,
  });
  const report = JSON.parse((await weft(['report', file, '--json'])).stdout) as Report;
  const requests = report.requests.filter((route) => route.name.startsWith('GET /orders'));
  expect(requests).toMatchObject([{ count: calls.length, unfinished: 0, failed: 0 }]);
  const [{ durationMs, causes, meanMs }] = requests;
  for (const [name, share] of [
    ['p50', 0.5],
    ['p90', 0.9],
    ['p99', 0.99],
  ] as const) {
    expect(Math.abs(durationMs[name] / quantile(own, share)! - 1), name).toBeLessThan(0.05);
  }
  expect(sum(causes, ({ ms }) => ms)).toBeCloseTo(meanMs, 3);
  expect(causes[0].kind).toBe('timer');
});
