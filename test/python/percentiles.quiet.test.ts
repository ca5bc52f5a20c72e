import { quantile, sum } from 'd3-array';
import { expect, test } from 'vitest';
import type { Report } from '../../core/analysis/report';
import { lacks } from '../support/needs';
import { weft } from '../support/weft';
import { recordServer, WEB_PACKAGES, WEB_PYTHON } from './web-support';

// Long enough that the server's own work around the application is well under 5% of each.
const DELAYS_MS = [400, 800, 400, 400, 800];

test.skipIf(lacks(WEB_PACKAGES.join(', '), WEB_PYTHON)).for([
  ['flask', 'gunicorn-sync'],
  ['django', 'gunicorn-gthread'],
  ['bare_fastapi', 'uvicorn-asyncio'],
  ['fastapi', 'uvicorn-uvloop'],
  ['aiohttp', 'aiohttp'],
])('the percentiles of %s on %s are its own, and the causes add up', async ([framework, name]) => {
  const calls = DELAYS_MS.map((ms) => `GET /orders/${ms}`);
  const { file, own } = await recordServer(framework, name, ['GET /warm-up', ...calls]);
  const report = JSON.parse((await weft(['report', file, '--json'])).stdout) as Report;
  const requests = report.requests.filter((route) => route.name.startsWith('GET /orders'));
  expect(requests).toMatchObject([{ count: calls.length, unfinished: 0, failed: 0 }]);
  const [{ durationMs, causes, meanMs }] = requests;
  expect(Math.abs(durationMs.p50 / quantile(own, 0.5)! - 1)).toBeLessThan(0.05);
  expect(Math.abs(durationMs.p99 / quantile(own, 0.99)! - 1)).toBeLessThan(0.05);
  expect(sum(causes, ({ ms }) => ms)).toBeCloseTo(meanMs, 3);
  expect(causes[0].kind).toBe('timer');
});
