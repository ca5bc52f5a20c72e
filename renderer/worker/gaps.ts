/** The stretches in which a process dropped events, as the page keeps them. */
import type { Stretch } from '../../core/analysis/queries';
import type { OpenTrace } from './open-trace';

export interface Gap extends Stretch {
  /** The id of the lane of its process. */
  readonly lane: string;
  readonly count: number;
}

export function gapsOf(trace: OpenTrace): Gap[] {
  const { gaps } = trace.model;
  return Array.from(gaps.process, (process, row) => {
    const lane = trace.lanes.processIds[process];
    return { lane, start: gaps.start[row], end: gaps.end[row], count: gaps.count[row] };
  });
}

/** Where the light level did not follow waits. */
export function pausesIn(trace: OpenTrace): Gap[] {
  const { pauses } = trace.model;
  return Array.from(pauses.process, (process, row) => {
    const lane = trace.lanes.processIds[process];
    return { lane, start: pauses.start[row], end: pauses.end[row], count: 0 };
  });
}
