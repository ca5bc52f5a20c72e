/**
 * How long an event loop has kept its work waiting: the wait so far of the task that has been ready
 * the longest, or the length so far of the step that is running, whichever is more. A long step
 * counts even if no task is seen to wait, since a request that lies unread in its socket does.
 */
import { isInternal, isUserStack, observes } from '../../../core/analysis/queries';
import { ActorFlag, Feature } from '../../../core/format/vocabulary';
import type { Milliseconds, Model } from '../../../core/model/model';
import type { ResourceRow } from '../../../core/model/rows';
import { State } from '../../../core/model/schema';
import { NONE } from '../../../core/model/table';
import { formatDuration } from '../../../core/text/units';
import { lazy } from '../../shared/lazy';
import type { Buckets, Picture } from '../../shared/picture';
import type { AnyRow } from '../../shared/rows';
import type { OpenTrace } from '../open-trace';
import { LEVELS } from '../pictures/band';
import { emptyColumns, fillColumn } from '../pictures/columns';
import type { Pyramid } from '../pictures/pyramid';
import { pyramidContent } from './contents';
import type { Lane, LaneContent } from './lane';

const NOTABLE_DELAY_MS = 25;

/**
 * When the program has started: its first task reaches an await of the user's, or another task
 * runs. The steps before that delay nothing, since the loop has not begun to turn.
 */
function startUpEnd(model: Model, loop: ResourceRow): Milliseconds {
  const { holds, actors, resources } = model;
  if (observes(model, resources.process[loop], Feature.Attached)) return -Infinity;
  let [first, end] = [NONE, -Infinity];
  for (const step of model.index.holdsByResource.of(loop)) {
    const actor = holds.actor[step];
    if (isInternal(model, actor)) continue;
    if (actors.flags[actor] & ActorFlag.Existing || (first !== NONE && actor !== first)) break;
    [first, end] = [actor, holds.end[step]];
    if (isUserStack(model, holds.stack[step])) break;
  }
  return end;
}

export function delayLane({ model, pyramids }: OpenTrace, owner: string, loop: ResourceRow): Lane {
  const content = (): LaneContent => {
    const [waiters, steps] = [pyramids.waitersOf(loop), pyramids.holdsOf(loop)];
    const startUp = startUpEnd(model, loop);
    const draw = (buckets: Buckets): Picture => drawDelay(waiters, steps, startUp, buckets);
    const [ofWaiters, ofSteps] = [
      pyramidContent(waiters, 'span', draw),
      pyramidContent(steps, 'hold', draw),
    ];
    return { ...ofWaiters, pick: (probe) => ofWaiters.pick(probe) ?? ofSteps.pick(probe) };
  };
  return { id: `${owner}/delay`, kind: 'delay', name: 'loop delay', content: lazy(content) };
}

/** Raises each bucket to the greatest age that a row of the pyramid reaches in it. */
function climb(
  delays: Float64Array,
  pyramid: Pyramid,
  buckets: Buckets,
  since: Milliseconds,
): void {
  const { start, end } = pyramid.stretches;
  const add = (row: AnyRow): void => {
    if (end[row] <= since) return;
    const first = Math.max(0, Math.floor((start[row] - buckets.start) / buckets.step));
    for (let bucket = first; bucket < buckets.count; bucket++) {
      const edge = buckets.start + (bucket + 1) * buckets.step;
      delays[bucket] = Math.max(delays[bucket], Math.min(edge, end[row]) - start[row]);
      if (edge >= end[row]) break;
    }
  };
  pyramid.each(buckets.start, buckets.start, add);
  for (const row of pyramid.summarize(buckets).longest.rows) if (row !== NONE) add(row);
}

function drawDelay(
  waiters: Pyramid,
  steps: Pyramid,
  startUp: Milliseconds,
  buckets: Buckets,
): Picture {
  const delays = new Float64Array(buckets.count);
  climb(delays, waiters, buckets, -Infinity);
  climb(delays, steps, buckets, startUp);

  // A delay that is nothing beside the stretch in sight should not fill the chart.
  const least = Math.min(NOTABLE_DELAY_MS, 32 * buckets.step);
  const most = delays.reduce((a, b) => Math.max(a, b), least);
  const columns = emptyColumns(buckets.count, LEVELS);
  delays.forEach((delay, bucket) => {
    if (delay > 0) fillColumn(columns, bucket, 0, Math.round((delay / most) * LEVELS), State.Ready);
  });
  return { buckets, columns, scale: `0 to ${formatDuration(most)}` };
}
