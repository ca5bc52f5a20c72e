import type { Analysis } from '../../core/analysis/analyse';
import { FINDING_TITLES, type Finding } from '../../core/analysis/findings/finding';
import type { FindingRow } from './rows';

type Conclusions = Pick<Analysis, 'findings' | 'notes'>;

/** A note is selected and explained as a finding is, so the two share one list of rows. */
export function findingsAndNotes({ findings, notes }: Conclusions): readonly Finding[] {
  return [...findings, ...notes];
}

export function isNote({ findings }: Conclusions, row: FindingRow): boolean {
  return row >= findings.length;
}

export function titleOf(conclusions: Conclusions, row: FindingRow): string {
  const title = FINDING_TITLES[findingsAndNotes(conclusions)[row].kind];
  return isNote(conclusions, row) ? `Note: ${title}` : title;
}

/** Whether a finding is about where requests spend their own time, with nobody in their way. */
export function isAboutRequests({ kind }: Finding): boolean {
  return kind === 'slow-call' || kind === 'many-calls';
}
