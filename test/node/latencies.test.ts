import { sum } from 'd3-array';
import { beforeAll, expect, test } from 'vitest';
import type { Report } from '../../core/analysis/report';
import { ascending, percentile } from '../../core/analysis/statistics';
import { observe, type Observed, program, reportOf, total, where } from './facts';

let run: Observed;
let report: Report;
beforeAll(async () => {
  run = await observe([process.execPath, program('latencies.js')]);
  report = await reportOf(run.file);
}, 180_000);

test.each([
  ['express', ':order'],
  ['fastify', ':order'],
  ['koa', ':order'],
  ['nest', ':order'],
  ['https', ':id'],
  ['http2', ':id'],
])('the percentiles of a route are those that %s measured', (server, parameter) => {
  const name = `GET /${server}/${parameter}`;
  const measured = ascending(JSON.parse(run.stdout)[server]);
  const [{ count, durationMs, causes }] = where(report.requests, { name });
  expect(count).toBe(measured.length);
  expect(Math.abs(durationMs.p50 / percentile(measured, 0.5) - 1)).toBeLessThan(0.05);
  expect(Math.abs(durationMs.p99 / percentile(measured, 0.99) - 1)).toBeLessThan(0.05);
  expect(sum(causes, ({ ms }) => ms)).toBeCloseTo(total(where(run.requests, { name })) / count, 1);
});
