import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { NoticeKind, Outcome, PeerKind } from '../../core/format/vocabulary';
import { WaitKind } from '../../core/model/schema';
import { scratch } from '../support/weft';
import { observe, type Observed, onEachNode, program, total, where } from './facts';

onEachNode('waits', (node) => {
  const folder = scratch();
  let run: Observed;
  let ports: Record<string, number>;
  beforeAll(async () => {
    run = await observe([node, program('peers.js'), folder]);
    ports = JSON.parse(run.stdout);
  }, 120_000);
  const longestAt = (at: string) => where(run.waits, { at }).sort((a, b) => b.ms - a.ms)[0];

  test.each([
    ['fetch', 'fetch', PeerKind.Network, () => `127.0.0.1:${ports.http}`],
    ['http', 'once', PeerKind.Network, () => `localhost:${ports.http}`],
    ['http2', 'once', PeerKind.Network, () => `127.0.0.1:${ports.http2}`],
    ['tls', 'once', PeerKind.Network, () => `127.0.0.1:${ports.tls}`],
    ['unix', 'once', PeerKind.Network, () => join(folder, 'echo.sock')],
    ['child', 'run', PeerKind.Child, () => 'sleep'],
    ['worker', 'once', PeerKind.Worker, () => 'peers.js'],
    ['fork', 'once', PeerKind.Worker, () => 'peers.js'],
  ])('have their peer: %s', (at, call, peerKind, peer) => {
    expect(longestAt(at)).toMatchObject({ kind: WaitKind.Io, call, peerKind, peer: peer() });
  });

  test('for a synchronous child name its program', () => {
    expect(longestAt('execSync')).toMatchObject({ peerKind: PeerKind.Child, peer: 'sleep' });
  });

  test("have the channel that the server's request has", () => {
    const served = where(run.requests, { name: 'GET /:id' }).map(({ channel }) => channel);
    expect(served).toContain(longestAt('fetch').channel);
  });

  test('that never end have their line, and their peer if they have one', () => {
    const open = where(run.waits, { outcome: Outcome.Open });
    expect(where(open, { actor: 'unanswered' })).toMatchObject([
      { at: 'unanswered', peer: `127.0.0.1:${ports.http}` },
    ]);
    expect(where(open, { actor: 'unsettled' })).toMatchObject([{ at: 'unsettled', peer: '' }]);
    expect(where(run.actors, { name: 'racing' })).toMatchObject([{ outcome: Outcome.Done }]);
  });

  test('end with the job that returned their promise', () => {
    expect(where(run.waits, { actor: 'limited', peer: `127.0.0.1:${ports.http}` })).not.toEqual([]);
    expect(where(run.actors, { name: 'limited' })).toMatchObject([{ outcome: Outcome.Done }]);
  });

  test('for a child whose pipe is full, or that is killed, are noticed', () => {
    expect(run.notices).toMatchObject([
      { kind: NoticeKind.ChildKilled, error: 'SIGKILL', at: 'killed' },
      { kind: NoticeKind.PipeFull, actor: 'clogged', name: 'head', error: 'stdout', at: 'clogged' },
    ]);
  });

  test("for an addon's jobs hold the thread pool, on the user's line", () => {
    const held = where(run.holds, { resource: 'libuv thread pool', actor: 'bcrypt.hash' });
    // Each draws random bytes, makes a salt, and hashes.
    expect(where(held, { at: 'bcrypt' })).toHaveLength(18);
  });

  test("aside, JSON's time goes to its own line", () => {
    const [{ ms }] = where(run.slices, { name: 'JSON.parse', at: 'parse' });
    expect(total(where(run.samples, { at: 'parse' }))).toBeGreaterThan(ms / 2);
  });
});
