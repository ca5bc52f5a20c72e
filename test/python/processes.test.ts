import { expect, test } from 'vitest';
import { ActorKind, Outcome, PeerKind, WaitReason } from '../../core/format/vocabulary';
import { actorName, resourceName, siteOf } from '../../core/model/names';
import { WaitKind } from '../../core/model/schema';
import { record } from '../support/record';
import {
  actorsOf,
  expectRow,
  holdsOf,
  marked,
  onEachPython,
  program,
  rowsOf,
  waitsOf,
} from './support';

const PROCESSES = program('processes.py');
const site = (label: string): string => marked(PROCESSES, label);

onEachPython((python, minor) => {
  const method = minor % 2 ? 'fork' : 'spawn';
  test(`import locks and multiprocessing are resources, with ${method}`, async () => {
    const { model, status, stderr } = await record([python, '-B', PROCESSES, method]);
    expect(status, stderr).toBe(0);
    const [waits, holds] = [waitsOf(model), holdsOf(model)];

    const slow = { resource: 'import of slow' };
    expectRow(waits, { site: site('imports second'), ...slow, waker: 'importer' });
    expectRow(holds, { site: site('imports first'), ...slow, actor: 'importer' });

    // Each get and put of a queue that lends is a signal. One that passes work on soon has fewer.
    const signals = (name: string): number =>
      rowsOf(model.signals).filter(
        (row) => resourceName(model, model.signals.resource[row]) === name,
      ).length;
    expect([signals('connections'), signals('sessions')]).toEqual([400, 400]);
    expect(signals('work')).toBeLessThan(300);

    // A queue inside another object is not taken for an earlier queue at the same address.
    const { resource, stack } = model.signals;
    const gone = new Set(
      resource.filter((_, row) => siteOf(model, stack[row])?.endsWith(site('gone'))),
    );
    expect([gone.size, resource.filter((queue) => gone.has(queue)).length]).toEqual([50, 50]);

    const plain = waits.filter((wait) => wait.site === site('plain future'));
    expect(new Set(plain.map(({ kind }) => kind))).toEqual(new Set([WaitKind.Resource]));

    const timedOut = { kind: WaitKind.Resource, outcome: Outcome.TimedOut };
    const inbox = { resource: 'has_it', reason: WaitReason.Work };
    expectRow(waits, { site: site('gets'), ...inbox, outcome: Outcome.Done });
    expectRow(waits, { site: site('gets nothing'), ...inbox, ...timedOut });
    expectRow(waits, { site: site('event'), resource: 'may_go', ...timedOut });
    expectRow(waits, { site: site('lock'), resource: 'ledger', ...timedOut });
    expectRow(holds, {
      site: site('holds'),
      resource: 'ledger',
      actor: method === 'fork' ? 'ForkProcess-1 (hold)' : 'SpawnProcess-1 (hold)',
    });
    expectRow(waits, { site: site('no seat'), resource: 'seats', ...timedOut });
    expect(holds.filter(({ resource }) => resource === 'seats')).toHaveLength(2);

    const [first, second] = holds.filter(({ resource }) => resource === 'executor');
    expect(second.start).toBeGreaterThanOrEqual(first.start + first.ms);
    expectRow(waits, { site: site('submits'), resource: 'executor', actor: 'nap', waker: 'nap' });
    expectRow(waits, { site: site('submits'), peerKind: PeerKind.Worker });
    expectRow(waits, { site: site('future'), kind: WaitKind.Join, target: 'nap' });

    // Each answer leads back to the process that worked on it: two jobs, four parts and one job.
    const senders = [...model.flows.from].map((actor) =>
      actorName(model, actor).replace(/^(Fork|Spawn)|-\d+$/g, ''),
    );
    expect(senders).toEqual([
      ...Array<string>(2).fill('Process'),
      ...Array<string>(5).fill('PoolWorker'),
    ]);

    // In both kinds of pool, the single job queues behind the four parts of the map.
    const applied = waits.filter((wait) => wait.site === site('applies'));
    expect(applied.filter(({ target }) => target === 'nap')).toHaveLength(2);
    const queued = applied.filter(
      ({ kind, actor }) => kind === WaitKind.Resource && actor === 'nap',
    );
    expect(queued.map(({ ms }) => ms > 50)).toEqual([true, true]);
    const jobs = actorsOf(model).filter(
      ({ kind, name }) => kind === ActorKind.Job && name === 'nap',
    );
    const count = (outcome: Outcome): number =>
      jobs.filter((job) => job.outcome === outcome).length;
    // A map is one job in processes, and a job for each part in threads.
    expect([jobs.length, count(Outcome.Done), count(Outcome.Failed)]).toEqual([9, 6, 3]);
  });
});
