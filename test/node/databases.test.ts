import { beforeAll, describe, expect, test } from 'vitest';
import { Outcome, PeerKind } from '../../core/format/vocabulary';
import { WaitKind } from '../../core/model/schema';
import { findPostgres, findRedis, startPostgres, startRedis } from '../support/databases';
import { lacks } from '../support/needs';
import { observe, type Observed, program, reportOf, total, where } from './facts';

describe.skipIf(lacks('PostgreSQL and Redis', findPostgres() && findRedis()))('drivers', () => {
  let run: Observed;
  let callbacks: Observed;
  let postgres: string;
  let redis: string;
  beforeAll(async () => {
    const servers = await Promise.all([startPostgres(), startRedis()]);
    [postgres, redis] = servers.map(({ port }) => `127.0.0.1:${port}`);
    try {
      const urls = servers.map(({ url }) => url);
      run = await observe([process.execPath, program('databases.js'), ...urls]);
      callbacks = await observe([process.execPath, program('callbacks.cjs'), ...urls]);
    } finally {
      await Promise.all(servers.map((server) => server.stop()));
    }
  }, 300_000);
  const ioAt = (at: string) => where(run.waits, { at, kind: WaitKind.Io });
  const longestAt = (at: string) => where(run.waits, { at }).sort((a, b) => b.ms - a.ms)[0];

  test("a query has the user's line, the call and the peer", () => {
    expect(longestAt('held')).toMatchObject({
      actor: 'holder',
      call: 'client.query',
      peer: postgres,
      peerKind: PeerKind.Network,
    });
  });

  test('a request in the style of callbacks has a wait for each call, with its line', () => {
    const last = where(callbacks.waits, { actor: 'GET /report' }).slice(-3);
    expect(last).toMatchObject([
      { at: 'cache', call: 'redis.get', peer: redis },
      { at: 'slow', call: 'pool.query', peer: postgres },
      { at: 'store', call: 'redis.set', peer: redis },
    ]);
    expect(last[1].ms).toBeGreaterThan(299);
    expect(last[1].ms).toBeLessThanOrEqual(Number(callbacks.stdout));
  });

  test('and one that gets no answer has the line of its call', async () => {
    expect(where(callbacks.waits, { actor: 'GET /proxy' })).toMatchObject([
      { at: 'proxy', call: 'http.get', outcome: Outcome.Open, peerKind: PeerKind.Network },
    ]);
    const { findings } = await reportOf(callbacks.file);
    expect(findings.map(({ kind, site }) => `${kind} ${site?.split(':').at(-1)}`)).toEqual(
      expect.arrayContaining(['slow-call 20', 'hang 30']),
    );
  });

  test('whoever gives a connection back wakes the next in line', () => {
    const wait = { kind: WaitKind.Join, actor: 'waiter', call: 'pool.connect', waker: 'holder' };
    expect(longestAt('connect')).toMatchObject(wait);
  });

  test('a call that queued inside the library was sent when the one before it was answered', () => {
    const [first, second] = ioAt('pooled').sort((a, b) => a.woken - b.woken);
    expect(second.channel).toBe(first.channel);
    expect(second.start + second.unsent).toBeGreaterThan(first.start + 100);
    expect(second.start + second.unsent).toBeLessThan(second.woken - 100);
    expect(second.ms).toBeLessThan(JSON.parse(run.stdout).pooledMs);
  });

  test('a thenable has its line, and the connection that it queued for', () => {
    const waits = where(run.waits, { at: 'built', call: 'db.where.first' });
    const { channel, woken } = longestAt('transaction');
    expect(waits.at(-1)).toMatchObject({ peer: postgres, channel });
    expect(waits.at(-1)?.woken).toBeGreaterThan(woken);
  });

  test('calls that share a connection have one channel', () => {
    const { channel } = longestAt('pop');
    expect(longestAt('get')).toMatchObject({ actor: 'get', peer: redis, channel });
  });

  test("a callback that a library runs is a task with the user's name", () => {
    expect(longestAt('transaction').actor).toMatch(/^(inTransaction|transact)$/);
  });

  test('a promise that is handed to a helper keeps its line', () => {
    expect(longestAt('helped')).toMatchObject({ peer: redis });
  });

  test('every one of a thousand calls has its line', () => {
    const waits = where(run.waits, { actor: 'many' });
    expect(where(ioAt('many'), { actor: 'many', peer: postgres }).length).toBeGreaterThan(999);
    expect(total(where(waits, { at: 'many' }))).toBe(total(waits));
  });

  test('a call that is never answered has its peer', () => {
    expect(where(run.waits, { actor: 'stuck' })).toMatchObject([
      { at: 'stuck', call: 'redis.blpop', peer: redis, outcome: Outcome.Open },
    ]);
  });

  test('no query is recorded', () => {
    expect(run.model.strings.filter((text) => /pg_sleep|select 1|relname/.test(text))).toEqual([]);
  });
});
