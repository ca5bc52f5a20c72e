/** The light level in a process that is too busy to follow: a fault that recurs is still explained. */
import { expect, test } from 'vitest';
import type { FindingKind } from '../../core/analysis/findings/finding';
import { cannotStage, stageBusy, type Traffic } from './stage';

const FAULTS: [program: string, kind: FindingKind, ...traffic: Traffic[]][] = [
  ['slow-fetch.mjs', 'slow-call', ['/quote/:id', 40, 70]],
  ['pg-held-across-fetch.mjs', 'pool-held-waiting', ['/pay', 8, 280], ['/stats', 25, 80, 100]],
  ['piscina-mixed.mjs', 'pool-saturated', ['/report', 3, 1000], ['/thumbnail', 30, 80, 100]],
  ['saturated-loop.mjs', 'loop-saturated', ['/posts', 90, 15]],
];

for (const [program, kind, ...traffic] of FAULTS) {
  test.skipIf(cannotStage(program))(`${kind} in ${program}`, async () => {
    const { model, report, culprits } = await stageBusy(program, ...traffic);
    expect(model.pauses.start[0]).toBeLessThan(model.requests.start[0]);
    // The promises that keep it busy have findings of their own, as do imports among them.
    const others = report.findings.filter((each) => !['drift', 'loop-blocked'].includes(each.kind));
    expect(others).toMatchObject([{ kind, site: expect.toBeOneOf(culprits) }]);
  });
}
