import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { Outcome } from '../../core/format/vocabulary';
import { HoldFlag } from '../../core/model/schema';
import { shareRun } from '../support/shared-run';
import { observe, type Observed, onEachNode, program, total, where } from './facts';

onEachNode('locks', (node, major) => {
  describe.each(['locks.js', 'locks.cjs'])('from %s', (name) => {
    let run: Observed;
    shareRun(async () => {
      run = await observe([node, program(name)]);
    });

    function expectWait(scene: string, lock: RegExp, waiter: string, holder: string) {
      const [wait] = run.waits.filter(({ at, resource }) => at === `${scene}-wanted` && resource);
      expect(wait).toMatchObject({
        actor: waiter,
        resource: expect.stringMatching(lock),
        waker: holder,
      });
      const [hold] = where(run.holds, { at: `${scene}-held` });
      expect(hold).toMatchObject({ actor: holder, resource: wait.resource });
      expect(hold.ms).toBeGreaterThan(25);
      expect(wait.start).toBeLessThan(hold.end);
      expect(wait.woken).toBeGreaterThanOrEqual(hold.end);
      expect(where(run.holds, { actor: waiter, resource: wait.resource })).toHaveLength(1);
    }

    test('a Mutex of async-mutex', () => expectWait('mutex', /^accounts$/, 'second', 'first'));
    test('p-limit', () => expectWait('limit', /^uploads$/, 'second', 'first'));
    test('p-queue', () => expectWait('queue', /^mail$/, 'second', 'first'));
    test('the sockets of an http.Agent', () =>
      expectWait(
        'socket',
        /^http.Agent sockets to 127/,
        'outgoing GET /second',
        'outgoing GET /first',
      ));
    if (major >= 24)
      test('navigator.locks', () => expectWait('web', /^settings$/, 'second', 'first'));

    test('only those wait who find a Semaphore full', () => {
      expect(where(run.holds, { resource: 'seats', actor: 'guest' })).toHaveLength(5);
      expect(where(run.waits, { resource: 'seats' })).toMatchObject([
        { actor: 'guest', outcome: Outcome.Done },
        { actor: 'cancelled', outcome: Outcome.Cancelled },
      ]);
    });

    test('a job that is cleared from its queue stops waiting', () => {
      expect(where(run.actors, { name: 'dropped' })).toMatchObject([
        { outcome: Outcome.Cancelled },
      ]);
    });

    test('no query is recorded', () => {
      expect(run.model.strings.filter((text) => text.includes('secret'))).toEqual([]);
    });
  });
});

onEachNode('async-lock and async.queue', (node) => {
  test('behave as without Weft, and every wait and hold has its end', async () => {
    const file = program('callback-locks.cjs');
    const { stdout, model, waits, holds } = await observe([node, file]);
    expect(stdout).toBe(execFileSync(node, [file], { encoding: 'utf8' }));
    expect(where(waits, { actor: 'impatient' })).toMatchObject([{ outcome: Outcome.TimedOut }]);
    expect(where(holds, { resource: 'accounts' })).toHaveLength(205);
    expect(where(holds, { resource: 'mail' })).toHaveLength(12);
    // The keys that follow each other share a few locks.
    expect(model.resources.length).toBeLessThan(20);
    expect(model.holds.flags.filter((flags) => flags & HoldFlag.Open)).toHaveLength(0);
  });
});

onEachNode('the thread pool', (node) => {
  test('is not blamed for the time in which the loop could not hear of its jobs', async () => {
    const { waits, steps } = await observe([node, program('busy-loop-pool.cjs')]);
    const [kept] = where(steps, { actor: 'keepLoop' });
    const queued = where(waits, { actor: 'onStat', resource: 'libuv thread pool' });
    expect(queued).toHaveLength(12);
    expect(total(queued)).toBeLessThan(kept.ms);
  });
});
