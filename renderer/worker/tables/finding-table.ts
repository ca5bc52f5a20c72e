import { findingsAndNotes, isNote, titleOf } from '../../shared/findings';
import type { AnyRow } from '../../shared/rows';
import type { OpenTrace } from '../open-trace';
import { duration, type TableSource } from './table';

/** In the order of the analysis, which puts a cause above its symptoms. Notes come last. */
export function findingTable({ analysis }: OpenTrace): TableSource {
  const all = findingsAndNotes(analysis);
  const lostMs = (row: AnyRow): number => (isNote(analysis, row) ? 0 : all[row].costMs);
  return {
    length: all.length,
    columns: [
      { label: 'Finding', kind: 'text', grow: 3, value: (row: AnyRow) => titleOf(analysis, row) },
      { label: 'Involves', kind: 'text', grow: 4, value: (row) => all[row].involved.join(', ') },
      { label: 'Line', kind: 'site', grow: 2, value: (row) => all[row].site ?? '' },
      { label: 'At', kind: 'time', value: (row) => all[row].startMs },
      duration('Time lost', lostMs, '--state-blocked', 'Added up over all who were held up'),
    ],
    placeOf: (row: AnyRow) => ({ subject: { kind: 'finding', row } }),
  };
}
