import type { Milliseconds } from '../../../core/model/model';
import { textOf } from '../../../core/model/names';
import type { SliceRow } from '../../../core/model/rows';
import { NONE } from '../../../core/model/table';
import { labelOf } from '../../shared/label';
import type { OpenTrace } from '../open-trace';
import { eachNested } from '../panels/nesting';
import { duration, type TableSource } from './table';

/** Slices by name. A row leads to the longest of them. */
export function sliceTable({ model }: OpenTrace): TableSource {
  const { name, category, start, end, length } = model.slices;
  const rowByName = new Int32Array(model.strings.length + 1).fill(NONE);
  const sums: { count: number; ms: number; selfMs: number; longest: number }[] = [];
  const msOf = (slice: SliceRow): Milliseconds => end[slice] - start[slice];
  for (let slice = 0; slice < length; slice++) {
    const key = name[slice] + 1;
    if (rowByName[key] === NONE)
      rowByName[key] = sums.push({ count: 0, ms: 0, selfMs: 0, longest: slice }) - 1;
    const sum = sums[rowByName[key]];
    sum.count++;
    sum.ms += msOf(slice);
    if (msOf(slice) > msOf(sum.longest)) sum.longest = slice;
  }
  for (const sum of sums) sum.selfMs = sum.ms;
  const whole = { start: -Infinity, end: Infinity };
  for (let actor = 0; actor < model.actors.length; actor++) {
    if (model.index.slicesByActor.count(actor) < 2) continue;
    eachNested(model, actor, whole, (slice, outer) => {
      if (outer !== NONE) sums[rowByName[name[outer] + 1]].selfMs -= msOf(slice);
    });
  }
  const token = '--state-running';
  return {
    length: sums.length,
    sortedBy: ['Total'],
    columns: [
      {
        label: 'Slice',
        kind: 'text',
        grow: 4,
        value: (row) => labelOf(model, name[sums[row].longest]),
      },
      {
        label: 'Category',
        kind: 'text',
        grow: 2,
        value: (row) => textOf(model, category[sums[row].longest]),
      },
      { label: 'Count', kind: 'count', value: (row) => sums[row].count },
      duration('Total', (row) => sums[row].ms, token, 'With the slices inside it'),
      duration(
        'Self',
        (row) => Math.max(0, sums[row].selfMs),
        token,
        'Without the slices inside it',
      ),
      duration('Mean', (row) => sums[row].ms / sums[row].count, token),
      duration('Longest', (row) => msOf(sums[row].longest), token),
    ],
    placeOf: (row) => ({ subject: { kind: 'slice', row: sums[row].longest } }),
  };
}
