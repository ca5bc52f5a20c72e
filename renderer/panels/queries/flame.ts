import type { OpenTrace } from '../../store/open-trace';
import type { TimeRange } from '../../store/pictures/picture';
import { type FlameCell, layOut } from './flame-tree';
import { keepingLast } from './keeping-last';
import { runningFlame } from './running-flame';
import { waitingFlame } from './waiting-flame';

export type FlameKind = 'running' | 'waiting' | 'waiting-or-idle';

const treeOf = keepingLast((trace: OpenTrace, range: TimeRange, kind: FlameKind) =>
  kind === 'running' ? runningFlame(trace, range) : waitingFlame(trace, range, kind !== 'waiting'),
);

/** The root comes first. `zoom` has the rank of each cell on the way to the one that is zoomed to. */
export function flameOf(
  trace: OpenTrace,
  range: TimeRange,
  kind: FlameKind,
  zoom: readonly number[],
): FlameCell[] {
  return layOut(trace.model, treeOf(trace, range, kind), zoom);
}
