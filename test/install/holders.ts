/** Checks a recording on another processor or C library against the program's own account. */
import assert from 'node:assert/strict';
import { join } from 'node:path';
import type { Report } from '../../core/analysis/report';

export const HOLDERS = {
  python: join(import.meta.dirname, 'programs', 'holder.py'),
  node: join(import.meta.dirname, 'programs', 'holder.cjs'),
};

export function assertOwnAccount(report: Report, printed: string): void {
  const { waitedMs, hoggedMs } = JSON.parse(printed) as { waitedMs?: number; hoggedMs: number };
  // qemu's user mode lacks the system call with which Python's stacks are sampled.
  assert.deepEqual(
    report.warnings.filter((warning) => !warning.includes('process_vm_readv')),
    [],
  );
  assert.equal(report.complete, true);
  const hog = report.tasks.find(({ name }) => name === 'hog');
  assert.ok(hog && hog.runningMs >= hoggedMs - 1, JSON.stringify([hog, hoggedMs]));
  assert.ok(hog.runningMs < report.durationMs);
  if (waitedMs === undefined) {
    const isSpin = ({ site }: { site: string }) => site.endsWith('holder.cjs:4');
    assert.ok(report.lines.some(isSpin), JSON.stringify(report.lines));
    assert.ok(report.waits.some(({ site }) => site.endsWith('holder.cjs:9')));
    return;
  }
  assert.equal(report.gil?.accuracy, 'exact');
  const wait = report.waits.find(({ site }) => site.endsWith('holder.py:31'));
  assert.ok(wait && wait.longestMs <= waitedMs + 1, JSON.stringify([wait, waitedMs]));
  assert.ok(wait.longestMs > waitedMs / 2, JSON.stringify([wait, waitedMs]));
}
