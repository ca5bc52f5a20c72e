import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import type { FindingKind } from '../../core/analysis/findings/finding';
import type { Report } from '../../core/analysis/report';
import { recorded } from './recorded';

function sourceAt(site: string | undefined): string {
  const [, file, line] = /^(.*):(\d+)$/.exec(site ?? '')!;
  return readFileSync(file, 'utf8').split('\n')[Number(line) - 1];
}

/** A busy machine may add findings of its own, about others. */
function findingsAbout({ findings }: Report, kind: FindingKind, culprit: RegExp) {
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

/** The sample has the finding, and with `--cured` it has not. */
export async function expectFaultAndCure(
  sample: string,
  kind: FindingKind,
  culprit: RegExp,
  source: RegExp,
) {
  expectFinding((await recorded(`samples/${sample}`)).report, kind, culprit, source);
  const cured = await recorded(`samples/${sample}`, '--cured');
  expect(findingsAbout(cured.report, kind, culprit)).toEqual([]);
}
