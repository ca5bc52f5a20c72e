import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Outcome, PeerKind } from '../../core/format/vocabulary';
import {
  type Database,
  findPostgres,
  findRedis,
  startPostgres,
  startRedis,
} from '../support/databases';
import { lacks } from '../support/needs';
import { record } from '../support/record';
import { expectRow, marked, program, pythonWith, waitsOf } from './support';

const DRIVERS = program('drivers.py');
const PACKAGES = ['psycopg2', 'asyncpg', 'redis', 'requests', 'httpx', 'aiohttp', 'uvloop'];
const python = pythonWith(...PACKAGES);
const needs = `PostgreSQL, Redis, ${PACKAGES.join(', ')}`;

describe.skipIf(lacks(needs, python && findPostgres() && findRedis()))('real drivers', () => {
  let postgres: Database, redis: Database;
  beforeAll(async () => {
    [postgres, redis] = await Promise.all([startPostgres(), startRedis()]);
  });
  afterAll(() => Promise.all([postgres.stop(), redis.stop()]));

  test.for(['asyncio', 'uvloop'])(
    'show their peers on the line that calls them, on %s',
    async (loop) => {
      const { model, status, stdout, stderr } = await record([
        python!,
        DRIVERS,
        postgres.url,
        redis.url,
        loop,
      ]);
      expect(status, stderr).toBe(0);
      const waits = waitsOf(model);
      const site = (label: string): string => marked(DRIVERS, label);
      for (const [port, labels] of [
        [postgres.port, ['psycopg2', 'asyncpg', 'asyncpg hangs']],
        [redis.port, ['redis', 'async redis']],
        [stdout.trim(), ['requests', 'httpx', 'aiohttp queues']],
      ] as const) {
        const peer = { peerKind: PeerKind.Network, peer: `127.0.0.1:${port}` };
        for (const label of labels) expectRow(waits, { site: site(label), ...peer });
      }
      expectRow(waits, { site: site('asyncpg hangs'), outcome: Outcome.Open });
      // The only connection is handed over by the task that had it.
      expectRow(waits, { site: site('aiohttp queues'), waker: 'first' });
      expect(model.strings.join()).not.toMatch(/SECRET|pg_sleep/);
    },
  );
});
