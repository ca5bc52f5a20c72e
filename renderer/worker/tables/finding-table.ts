import { FINDING_TITLES } from '../../../core/analysis/findings/finding';
import type { AnyRow } from '../../shared/rows';
import type { OpenTrace } from '../open-trace';
import { duration, type TableSource } from './table';

/** In the order of the analysis, which puts a deadlock above all that merely cost time. */
export function findingTable({ analysis: { findings } }: OpenTrace): TableSource {
  return {
    length: findings.length,
    columns: [
      {
        label: 'Finding',
        kind: 'text',
        grow: 3,
        value: (row) => FINDING_TITLES[findings[row].kind],
      },
      {
        label: 'Involves',
        kind: 'text',
        grow: 4,
        value: (row) => findings[row].involved.join(', '),
      },
      { label: 'Line', kind: 'site', grow: 2, value: (row) => findings[row].site ?? '' },
      { label: 'At', kind: 'time', value: (row) => findings[row].startMs },
      duration('Time lost', (row) => findings[row].costMs, '--state-blocked'),
    ],
    placeOf: (row: AnyRow) => ({ subject: { kind: 'finding', row } }),
  };
}
