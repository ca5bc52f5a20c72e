import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DEPENDS_ON_SCHEDULER } from '../support/scheduler';
import { cannotRun, recorded } from './recorded';

describe.concurrent('a healthy program gets no finding', () => {
  for (const name of readdirSync(join(import.meta.dirname, 'programs', 'healthy'))) {
    // A machine that stalls makes any program ill for a moment, but not three times running.
    test.skipIf(cannotRun(name))(name, DEPENDS_ON_SCHEDULER, async () => {
      const { report } = await recorded(`test/analysis/programs/healthy/${name}`);
      expect(report.findings.map(({ summary }) => summary)).toEqual([]);
      expect(report.tasks.length + report.threads.length).toBeGreaterThan(1);
    });
  }
});
