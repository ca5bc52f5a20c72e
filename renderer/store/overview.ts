import { ActorKind } from '../../core/format/vocabulary';
import type { Milliseconds } from '../../core/model/model';
import { State } from '../../core/model/schema';
import type { OpenTrace } from './open-trace';
import type { TimeRange } from './pictures/picture';
import { LOST_TONES } from './tones';

export const OVERVIEW_BUCKETS = 1024;

/** The whole trace at a glance. Each array has `OVERVIEW_BUCKETS` values. */
export interface Overview {
  /** How many threads are running, on average. */
  readonly running: Float64Array;
  /** How many threads and tasks are ready, and how many are blocked, on average. */
  readonly ready: Float64Array;
  readonly blocked: Float64Array;
}

export function overviewOf({ model, pyramids }: OpenTrace): Overview {
  const { spans, slices, samples, actors, info } = model;
  const [running, ready, blocked] = [0, 0, 0].map(() => new Float64Array(OVERVIEW_BUCKETS + 2));
  const scale = OVERVIEW_BUCKETS / (info.durationMs || 1);
  // Edges first and a running sum afterwards, as in a pyramid.
  const addEdge = (levels: Float64Array, time: Milliseconds, sign: number): void => {
    const at = Math.min(Math.max(time * scale, 0), OVERVIEW_BUCKETS);
    const bucket = at | 0;
    levels[bucket] += sign * (bucket + 1 - at);
    levels[bucket + 1] += sign * (at - bucket);
  };
  const add = (levels: Float64Array, start: Milliseconds, end: Milliseconds): void => {
    addEdge(levels, start, 1);
    addEdge(levels, end, -1);
  };

  const tones = pyramids.tones();
  let sawRunning = false;
  for (let span = 0; span < tones.length; span++) {
    const tone = tones[span];
    if ((LOST_TONES >> tone) & 1) {
      add(tone === State.Ready ? ready : blocked, spans.start[span], spans.end[span]);
    } else if (tone === State.Running && actors.kind[spans.actor[span]] === ActorKind.Thread) {
      add(running, spans.start[span], spans.end[span]);
      sawRunning = true;
    }
  }
  if (!sawRunning) {
    // Without states, the depth of the calls is what gives a trace its shape.
    for (let row = 0; row < slices.length; row++) add(running, slices.start[row], slices.end[row]);
    for (let row = 0; row < samples.length; row++) {
      add(running, samples.time[row] - samples.weight[row], samples.time[row]);
    }
  }
  const sum = (levels: Float64Array): Float64Array => {
    for (let at = 1; at < levels.length; at++) levels[at] += levels[at - 1];
    return levels.slice(0, OVERVIEW_BUCKETS);
  };
  return { running: sum(running), ready: sum(ready), blocked: sum(blocked) };
}

export interface Gap extends TimeRange {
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
