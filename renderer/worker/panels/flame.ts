import type { Stretch } from '../../../core/analysis/queries';
import type { OpenTrace } from '../open-trace';
import { type FlameCell, layOut } from './flame-tree';
import { keepingLast } from './keeping-last';
import { runningFlame } from './running-flame';
import { waitingFlame } from './waiting-flame';

export type FlameKind = 'running' | 'waiting' | 'waiting-or-idle';

export interface FlameRequest extends Stretch {
  readonly kind: FlameKind;
  /** Whether to keep the frames of the runtime and of packages around the user's own. */
  readonly withLibraries: boolean;
}

const treeOf = keepingLast((trace: OpenTrace, { kind, withLibraries, ...range }: FlameRequest) =>
  kind === 'running'
    ? runningFlame(trace, range, withLibraries)
    : waitingFlame(trace, range, kind !== 'waiting', withLibraries),
);

/** The root comes first. `zoom` has the rank of each cell on the way to the one that is zoomed to. */
export function flameOf(
  trace: OpenTrace,
  request: FlameRequest,
  zoom: readonly number[],
): FlameCell[] {
  return layOut(trace.model, treeOf(trace, request), zoom);
}
