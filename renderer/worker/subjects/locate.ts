import type { Stretch } from '../../../core/analysis/queries';
import type { Milliseconds } from '../../../core/model/model';
import { framesOf } from '../../../core/model/names';
import type { ActorRow, ResourceRow } from '../../../core/model/rows';
import { NONE } from '../../../core/model/table';
import { findingsAndNotes } from '../../shared/findings';
import type { AnyRow } from '../../shared/rows';
import { sampleLaneId, sliceLaneId } from '../lanes/call-lanes';
import { collectionsLaneId, marksLaneId } from '../lanes/instant-lanes';
import { type Lane, SHALLOW_CALLS } from '../lanes/lane';
import type { OpenTrace } from '../open-trace';
import type { Subject } from '../../shared/subject';

/** A place on the timeline. */
export interface Spot extends Stretch {
  /** The id of a lane, then of each lane that it is in. The first that is in sight stands for it. */
  readonly path: readonly string[];
  /** A part of a lane that is shown on demand: `path[0]` is then that part. */
  readonly part?: 'shallow-calls' | 'calls' | 'overlays' | 'always';
  /** What to call it while it is outlined, longest first, where it spans many narrow rows. */
  readonly texts?: readonly string[];
}

function pathTo(lane: Lane | undefined): string[] {
  return lane ? [lane.id, ...pathTo(lane.parent)] : [];
}

export function actorSpot(
  trace: OpenTrace,
  actor: ActorRow,
  start: Milliseconds,
  end = start,
): Spot {
  return { path: actor === NONE ? [] : pathTo(trace.lanes.laneOf(actor)), start, end };
}

export function resourceSpot(
  trace: OpenTrace,
  resource: ResourceRow,
  start: Milliseconds,
  end = start,
): Spot {
  return { path: pathTo(trace.lanes.byResource.get(resource)), start, end };
}

function inPart(spot: Spot, part: Spot['part'], idOf: (owner: string) => string): Spot {
  return spot.path.length > 0 ? { ...spot, part, path: [idOf(spot.path[0]), ...spot.path] } : spot;
}

export function locate(trace: OpenTrace, subject: Subject): Spot {
  const { model, analysis, lanes } = trace;
  const row: AnyRow = subject.row;
  const whole = { start: 0, end: model.info.durationMs };
  switch (subject.kind) {
    case 'actor':
      return actorSpot(trace, row, model.actors.start[row], model.actors.end[row]);
    case 'resource':
      return resourceSpot(trace, row, whole.start, whole.end);
    case 'span':
      return actorSpot(trace, model.spans.actor[row], model.spans.start[row], model.spans.end[row]);
    case 'request': {
      const { actor, start, end } = model.requests;
      return actorSpot(trace, actor[row], start[row], end[row]);
    }
    case 'hold': {
      const { resource, actor, start, end } = model.holds;
      const spot = resourceSpot(trace, resource[row], start[row], end[row]);
      return spot.path.length > 0 ? spot : actorSpot(trace, actor[row], start[row], end[row]);
    }
    case 'slice': {
      const { actor, start, end, depth } = model.slices;
      const spot = actorSpot(trace, actor[row], start[row], end[row]);
      const part = depth[row] < SHALLOW_CALLS ? 'shallow-calls' : 'calls';
      return inPart(spot, part, (owner) => sliceLaneId(owner, depth[row]));
    }
    case 'call': {
      const spot = actorSpot(trace, subject.thread, subject.start, subject.end);
      return inPart(spot, 'calls', (owner) => sampleLaneId(owner, framesOf(model, row).length - 1));
    }
    case 'mark':
      return inPart(
        actorSpot(trace, model.marks.actor[row], model.marks.time[row]),
        'always',
        marksLaneId,
      );
    case 'flow':
      return inPart(
        actorSpot(trace, model.flows.from[row], model.flows.start[row]),
        'always',
        marksLaneId,
      );
    case 'collection': {
      const { thread, start, end } = model.collections;
      return inPart(
        actorSpot(trace, thread[row], start[row], end[row]),
        'always',
        collectionsLaneId,
      );
    }
    case 'reading': {
      const { counter, time } = model.counterValues;
      return { path: pathTo(lanes.byCounter.get(counter[row])), start: time[row], end: time[row] };
    }
    case 'gap':
      return { path: [], start: model.gaps.start[row], end: model.gaps.end[row] };
    case 'series': {
      const { time } = analysis.series[row].ticks;
      const path = pathTo(lanes.bySeries.get(row));
      return { path, part: 'overlays', start: time[0], end: time[time.length - 1] };
    }
    case 'tick': {
      const { time, expected, measured } = analysis.series[subject.series].ticks;
      const due = measured[row] ? expected[row] : time[row];
      const path = pathTo(lanes.bySeries.get(subject.series));
      return {
        path,
        part: 'overlays',
        start: Math.min(due, time[row]),
        end: Math.max(due, time[row]),
      };
    }
    case 'finding': {
      const { actors, startMs, endMs } = findingsAndNotes(analysis)[row];
      return actorSpot(trace, actors.at(0) ?? NONE, startMs, endMs);
    }
  }
}
