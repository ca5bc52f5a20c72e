import { isKind } from '../../../core/analysis/queries';
import { ResourceKind } from '../../../core/format/vocabulary';
import type { Process } from '../../../core/model/model';
import { HoldFlag } from '../../../core/model/schema';
import type { TableRow } from '../../shared/rows';
import type { OpenTrace } from '../open-trace';
import { duration, type TableSource } from './table';

/** Each thread's use of the CPU, the GIL and locks. */
export function threadTable({
  model,
  analysis: { threads, gil },
  pyramids,
}: OpenTrace): TableSource {
  const { actors, holds, processes } = model;
  const { running } = pyramids.totals();
  const rowOf = new Map(threads.map(({ actor }, row) => [actor, row]));
  const [turns, preempted, longest] = [0, 0, 0].map(() => new Float64Array(threads.length));
  for (let hold = 0; gil && hold < holds.length; hold++) {
    if (!isKind(model, holds.resource[hold], ResourceKind.Gil)) continue;
    const row = rowOf.get(holds.actor[hold]);
    if (row === undefined) continue;
    turns[row] += holds.count[hold] || 1;
    if (holds.flags[hold] & HoldFlag.Preempted) preempted[row]++;
    // A row that stands for several turns does not say how long the longest of them was.
    if (holds.count[hold] <= 1)
      longest[row] = Math.max(longest[row], holds.end[hold] - holds.start[hold]);
  }
  const processOf = (row: TableRow): Process | undefined =>
    processes[actors.process[threads[row].actor]];
  const ofGil = (values: Float64Array) => (row: TableRow) =>
    threads[row].gilHeldMs === undefined ? NaN : values[row];
  const gilShare = (row: TableRow): number => {
    const process = processOf(row);
    return (threads[row].gilHeldMs ?? NaN) / (process ? process.end - process.start : NaN);
  };
  const processName = (row: TableRow): string => {
    const process = processes.length > 1 && processOf(row);
    return process ? `${process.name} (${process.pid})` : '';
  };
  return {
    length: threads.length,
    sortedBy: ['GIL wait', 'Running', 'Slices'],
    columns: [
      { label: 'Thread', kind: 'text', grow: 3, value: (row) => threads[row].name },
      { label: 'Process', kind: 'text', grow: 2, value: processName },
      duration('Running', (row) => running[threads[row].actor], '--state-running'),
      duration(
        'CPU',
        (row) => threads[row].cpuMs ?? NaN,
        '--state-running',
        'CPU time, as the system counts it',
      ),
      duration('GIL held', (row) => threads[row].gilHeldMs ?? NaN, '--state-running'),
      {
        label: 'GIL share',
        kind: 'share',
        token: '--state-running',
        hint: 'Of the time of its process',
        value: gilShare,
      },
      { label: 'GIL turns', kind: 'count', value: ofGil(turns) },
      {
        label: 'Pre-empted',
        kind: 'count',
        hint: 'Turns that ended because another thread asked for the GIL',
        value: ofGil(preempted),
      },
      duration('Longest turn', ofGil(longest), '--state-running'),
      duration('GIL wait', (row) => threads[row].gilWaitMs ?? NaN, '--state-ready'),
      duration('Lock wait', (row) => threads[row].lockWaitMs ?? NaN, '--state-blocked'),
      { label: 'Slices', kind: 'count', value: (row) => threads[row].slices },
    ],
    placeOf: (row) => ({ subject: { kind: 'actor', row: threads[row].actor } }),
  };
}
