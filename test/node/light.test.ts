import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkBudgets } from '../../core/analysis/budgets/check';
import { analyse } from '../../core/analysis/analyse';
import { toReport } from '../../core/analysis/report';
import { Outcome } from '../../core/format/vocabulary';
import { ROOT } from '../support/needs';
import { observe, onEachNode, program, where } from './facts';

onEachNode('the light level', (node, major) => {
  test('counts HTTP/2 requests in a pause, or says that it cannot', async () => {
    const busy = join(ROOT, 'test', 'stalls', 'programs', 'busy.mjs');
    const { model, requests, stdout } = await observe(
      [node, '--import', busy, program('http2.js')],
      {
        flags: ['--level', 'light'],
      },
    );
    expect(stdout).toBe('/slow,/quick?secret=1,/quick\n');
    const names = major > 20 ? ['POST /never', 'POST /slow', 'POST /quick', 'POST /quick'] : [];
    expect(requests.map(({ name }) => name)).toEqual(names);
    expect(where(requests, { status: 200, outcome: Outcome.Done })).toHaveLength(
      major > 20 ? 3 : 0,
    );
    expect(model.info.warnings.some((each) => each.includes('HTTP/2'))).toBe(major === 20);
  });

  test.concurrent(
    'keeps every request, tick and block of a server that it follows in turns',
    async () => {
      const { model, stdout, actors } = await observe([node, program('busy-service.js')], {
        flags: ['--level', 'light'],
      });
      const own = JSON.parse(stdout);
      expect(own.lostContexts).toBe(0);
      const analysis = analyse(model);
      const { requests, periodic, findings, blindSpots, openWaits } = toReport(model, analysis);
      // It has paused, and has begun again.
      expect(model.pauses.end[0]).toBeLessThan(model.info.durationMs - 100);
      expect(blindSpots).toContainEqual(expect.stringMatching(/^The light level followed waits/));

      const [items] = where(requests, { name: 'GET /items/:id' });
      expect(items).toMatchObject({ count: own.count, unfinished: 0 });
      expect(items.followed).toBeGreaterThan(0);
      expect(items.followed).toBeLessThan(items.count);
      expect(items.causes.reduce((sum, { ms }) => sum + ms, 0)).toBeCloseTo(items.meanMs, 6);

      for (const name of ['heartbeat', 'pulse']) {
        expect(where(periodic, { name })).toMatchObject([
          { ticks: own.ticks[name], jitterMs: { max: expect.toSatisfy((ms) => ms > 245) } },
        ]);
      }
      const site = expect.stringMatching(/busy-service.js:15$/);
      expect(findings).toContainEqual(expect.objectContaining({ kind: 'loop-blocked', site }));
      expect(openWaits).toEqual([]);
      expect(where(actors, { outcome: Outcome.Open }).length).toBeLessThan(50);
      expect(checkBudgets({ model, analysis }, { maxLockWait: 1000 })[0].status).toBe('unknown');
    },
  );
});
