/** The arrows into and out of something that runs: wake-ups, hand-offs and flows. */
import type { Stretch } from '../../../core/analysis/queries';
import type { Milliseconds } from '../../../core/model/model';
import { firstAfter, type RowIndex } from '../../../core/model/row-index';
import type { ActorRow, FlowRow, HoldRow, SpanRow } from '../../../core/model/rows';
import { State } from '../../../core/model/schema';
import { NONE } from '../../../core/model/table';
import { actorSpot } from './locate';
import { MOST_ARROWS, type Sketch, spanBefore } from './sketch';

export function sketchRunning(sketch: Sketch, span: SpanRow): void {
  const { spans, holds, waits, index } = sketch.trace.model;
  const actor = spans.actor[span];
  const range = { start: spans.start[span], end: spans.end[span] };
  const taken = index.holdsByActor.of(actor);
  const hold = taken[firstAfter(taken, holds.start, range.start) - 1];
  sketchWakeUp(
    sketch,
    actor,
    range.start,
    holds.start[hold] === range.start ? holds.waker[hold] : NONE,
  );
  for (const wait of rowsDuring(sketch.trace.waitsByWaker(), actor, waits.woken, range)) {
    if (waits.actor[wait] !== actor)
      sketch.arrow(actor, waits.woken[wait], waits.actor[wait], waits.end[wait]);
  }
  sketchFlows(sketch, actor, range);
}

export function sketchHold(sketch: Sketch, hold: HoldRow): void {
  const { trace } = sketch;
  const { holds, spans } = trace.model;
  const [actor, resource] = [holds.actor[hold], holds.resource[hold]];
  const [start, end] = [holds.start[hold], holds.end[hold]];
  if (actor === NONE) return;
  sketch.relations.selected.push(actorSpot(trace, actor, start, end));
  sketchWakeUp(sketch, actor, start, holds.waker[hold]);
  sketchFlows(sketch, actor, { start, end });
  if (resource === NONE) return;
  // Only a wait that ends before the next hold does can have been ended by this one.
  const pyramid = trace.pyramids.holdsOf(resource);
  const horizon = holds.end[pyramid.neighbor(start, 1)] ?? Infinity;
  trace.pyramids.waitersOf(resource).each(end, end, (span) => {
    if (spans.start[span] >= end || spans.end[span] > horizon || sketch.isFull) return;
    const { waker, woken } = trace.blockersOf(span);
    if (waker === actor && woken === end)
      sketch.arrow(actor, end, spans.actor[span], spans.end[span]);
  });
}

/** Who let an actor run at `time`: the waker of its wait, and whoever handed over the GIL or loop. */
function sketchWakeUp(
  sketch: Sketch,
  actor: ActorRow,
  time: Milliseconds,
  stepWaker: ActorRow,
): void {
  const { model } = sketch.trace;
  const { spans } = model;
  const wokenBy = (waker: ActorRow, woken: Milliseconds): void => {
    if (waker === NONE || waker === actor) return;
    sketch.arrow(waker, woken, actor, time);
    sketch.relations.holder = spanBefore(model, waker, woken);
  };
  const waitUntil = (end: Milliseconds): SpanRow => {
    const { kind, row } = spanBefore(model, actor, end);
    return kind === 'span' && spans.end[row] <= end && spans.state[row] !== State.Running
      ? row
      : NONE;
  };
  const endOf = (span: SpanRow): void => {
    if (span === NONE) return;
    const { waker, woken } = sketch.trace.blockersOf(span);
    wokenBy(waker, woken);
  };

  const last = waitUntil(time);
  const wasReady = last !== NONE && spans.state[last] === State.Ready;
  if (stepWaker !== NONE) {
    wokenBy(stepWaker, wasReady ? spans.start[last] : time);
    return;
  }
  endOf(last);
  if (wasReady) endOf(waitUntil(spans.start[last]));
}

export function sketchFlows(sketch: Sketch, actor: ActorRow, range: Stretch): void {
  const { flows, index } = sketch.trace.model;
  const received = rowsDuring(index.flowsByReceiver, actor, flows.end, range);
  const sent = rowsDuring(index.flowsBySender, actor, flows.start, range);
  for (const flow of new Set([...received, ...sent])) sketchFlow(sketch, flow);
  if (received.length > 0) sketch.relations.holder ??= { kind: 'flow', row: received[0] };
}

export function sketchFlow(sketch: Sketch, flow: FlowRow): void {
  const { from, to, start, end } = sketch.trace.model.flows;
  sketch.arrow(from[flow], start[flow], to[flow], end[flow]);
}

function rowsDuring(
  index: RowIndex,
  actor: ActorRow,
  times: Float64Array,
  range: Stretch,
): Uint32Array {
  const rows = index.of(actor);
  let first = firstAfter(rows, times, range.start);
  while (first > 0 && times[rows[first - 1]] === range.start) first--;
  return rows.subarray(first, Math.min(firstAfter(rows, times, range.end), first + MOST_ARROWS));
}
