import type { Milliseconds, Model } from '../model/model';
import { firstAfter, RowIndex } from '../model/row-index';
import type { ProcessRow } from '../model/rows';
import { perModel } from './per-model';

/** The gaps of each process, and for each gap the latest end so far: gaps of two streams overlap. */
const indexGaps = perModel(({ gaps, processes }) => {
  const byProcess = new RowIndex(gaps.process, processes.length, gaps.start);
  const reach = new Float64Array(gaps.length);
  for (let process = 0; process < processes.length; process++) {
    let latest = -Infinity;
    for (const gap of byProcess.of(process)) reach[gap] = latest = Math.max(latest, gaps.end[gap]);
  }
  return { byProcess, reach };
});

/** Whether events of a process were dropped at some moment between two times. */
export function crossesGap(
  model: Model,
  process: ProcessRow,
  from: Milliseconds,
  to: Milliseconds,
): boolean {
  if (model.gaps.length === 0) return false;
  const { byProcess, reach } = indexGaps(model);
  const rows = byProcess.of(process);
  const at = firstAfter(rows, reach, from);
  return at < rows.length && model.gaps.start[rows[at]] < to;
}
