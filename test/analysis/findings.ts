import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import type { FindingKind } from '../../core/analysis/findings/finding';
import type { Report } from '../../core/analysis/report';

function sourceAt(site: string | undefined): string {
  const [, file, line] = /^(.*):(\d+)$/.exec(site ?? '')!;
  return readFileSync(file, 'utf8').split('\n')[Number(line) - 1];
}

/** A busy machine may add findings of its own, about others. */
export function findingsAbout({ findings }: Report, kind: FindingKind, culprit: RegExp) {
  return findings.filter((each) => each.kind === kind && culprit.test(each.involved[0]));
}

export function expectFinding(
  report: Report,
  kind: FindingKind,
  culprit: RegExp,
  source: RegExp,
): void {
  const found = findingsAbout(report, kind, culprit);
  expect(found.map(({ site }) => sourceAt(site))).toEqual([expect.stringMatching(source)]);
}
