import { beforeEach } from 'vitest';

/** Runs a program once for all the tests of a suite, and afresh for a test that is retried. */
export function shareRun(run: () => Promise<void>): void {
  let hasRun = false;
  beforeEach(async ({ task }) => {
    if (hasRun && !task.result?.retryCount) return;
    await run();
    hasRun = true;
  });
}
