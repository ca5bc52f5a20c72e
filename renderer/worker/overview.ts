import { cumsum, range } from 'd3-array';
import { ActorKind } from '../../core/format/vocabulary';
import type { Milliseconds } from '../../core/model/model';
import { State } from '../../core/model/schema';
import type { OpenTrace } from './open-trace';
import { addEdge, SHADES } from './pictures/summary';
import { LOST_TONES } from './tones';

const OVERVIEW_BUCKETS = 1024;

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
  const cover = new Float64Array((OVERVIEW_BUCKETS + 2) * SHADES);
  const scale = OVERVIEW_BUCKETS / (info.durationMs || 1);
  const place = (time: Milliseconds): number =>
    Math.min(Math.max(time * scale, 0), OVERVIEW_BUCKETS);
  const add = (state: State, start: Milliseconds, end: Milliseconds): void => {
    addEdge(cover, place(start), state, 1);
    addEdge(cover, place(end), state, -1);
  };

  const tones = pyramids.tones();
  let sawRunning = false;
  for (let span = 0; span < tones.length; span++) {
    const tone = tones[span];
    if ((LOST_TONES >> tone) & 1) {
      add(tone, spans.start[span], spans.end[span]);
    } else if (tone === State.Running && actors.kind[spans.actor[span]] === ActorKind.Thread) {
      add(tone, spans.start[span], spans.end[span]);
      sawRunning = true;
    }
  }
  if (!sawRunning) {
    // Without states, the depth of the calls is what gives a trace its shape.
    for (let row = 0; row < slices.length; row++)
      add(State.Running, slices.start[row], slices.end[row]);
    for (let row = 0; row < samples.length; row++) {
      add(State.Running, samples.time[row] - samples.weight[row], samples.time[row]);
    }
  }
  const levels = (state: State): Float64Array =>
    cumsum(range(OVERVIEW_BUCKETS), (bucket: number) => cover[bucket * SHADES + state]);
  return {
    running: levels(State.Running),
    ready: levels(State.Ready),
    blocked: levels(State.Blocked),
  };
}
