import { Cause } from '../../../core/analysis/causes/cause';
import { partsOf } from '../../../core/analysis/periodic/series';
import { isThread, rowAt, type Stretch } from '../../../core/analysis/queries';
import type { SpanRow } from '../../../core/model/rows';
import { State } from '../../../core/model/schema';
import { NONE } from '../../../core/model/table';
import { findingsAndNotes } from '../../shared/findings';
import type { FindingRow, SeriesRow, TickRow } from '../../shared/rows';
import type { OpenTrace } from '../open-trace';
import { longestSpan } from '../panels/places';
import { LOST_TONES } from '../tones';
import { holdersDuring } from './blockers';
import { actorSpot, locate, type Spot } from './locate';
import { type Relations, Sketch, spanBefore } from './sketch';
import { isWholeLane, type Subject } from '../../shared/subject';
import { sketchFlow, sketchFlows, sketchHold, sketchRunning } from './wake-ups';

export type { Relations };

export function relationsOf(trace: OpenTrace, subject: Subject): Relations {
  const { model } = trace;
  const { kind, row } = subject;
  const sketch = new Sketch(trace);
  const spot = locate(trace, subject);
  // A task may share its row with others, so it needs an outline as a thread does not.
  const isTask = kind === 'actor' && !isThread(model, row);
  if (isTask || (kind !== 'finding' && !isWholeLane(subject))) sketch.relations.selected.push(spot);

  if (kind === 'span' && model.spans.state[row] === State.Running) sketchRunning(sketch, row);
  else if (kind === 'span') sketch.wait(row);
  else if (kind === 'hold') sketchHold(sketch, row);
  else if (kind === 'slice') sketchFlows(sketch, model.slices.actor[row], spot);
  else if (kind === 'flow') sketchFlow(sketch, row);
  else if (kind === 'finding') sketchFinding(sketch, row);
  else if (subject.kind === 'tick') sketchTick(sketch, subject.series, subject.row, subject.cause);
  return sketch.relations;
}

/** It keeps to the lanes that tell the finding, so that no arrow leads off the first screen. */
function sketchFinding(sketch: Sketch, row: FindingRow): void {
  const { trace, relations } = sketch;
  const { model } = trace;
  const { actors, startMs, endMs } = findingsAndNotes(trace.analysis)[row];
  const { members = [], waiters = [] } = trace.lanes.findingLanes(row) ?? {};
  const tones = trace.pyramids.tones();
  const isLost = (span: SpanRow): boolean => ((LOST_TONES >> tones[span]) & 1) === 1;
  for (const actor of waiters) {
    const worst = longestSpan(model, actor, { start: startMs, end: endMs }, isLost);
    relations.selected.push(locate(trace, { kind: 'span', row: worst }));
    sketch.wait(worst);
  }
  const isTold = ({ path }: Spot): boolean => members.some(({ lane }) => lane.id === path[0]);
  relations.culprits = relations.culprits.filter(isTold);
  relations.arrows = relations.arrows.filter(({ from, to }) => isTold(from) && isTold(to));
  if (actors.length === 0 || waiters.length > 0) return;
  relations.culprits.push(actorSpot(trace, actors[0], startMs, endMs));
  relations.holder = spanBefore(model, actors[0], (startMs + endMs) / 2);
}

/** The culprit of one cause of a tick's jitter; of the largest, if none is named. */
function sketchTick(
  sketch: Sketch,
  row: SeriesRow,
  tick: TickRow,
  wanted: Cause | undefined,
): void {
  const { trace, relations } = sketch;
  const { spans, index } = trace.model;
  const series = trace.analysis.series[row];
  const part = partsOf(series, tick).find(({ cause }) => cause === (wanted ?? cause));
  if (!part || part.actor === NONE) return;
  const { actor: culprit, resource } = part;
  const late = series.ticks.actor[tick];

  // A part keeps only its longest stretch, maybe one hold of hundreds: widen it to the whole wait.
  const wait = rowAt(index.spansByActor.of(late), spans, (part.start + part.end) / 2);
  const isWholeWait =
    resource !== NONE && spans.resource[wait] === resource && spans.state[wait] !== State.Running;
  const range: Stretch = isWholeWait ? locate(trace, { kind: 'span', row: wait }) : part;
  const holders = holdersDuring(trace, resource, range).filter(({ actor }) => actor === culprit);
  sketch.holders(resource, holders);
  if (holders.length === 0) {
    relations.culprits.push(actorSpot(trace, culprit, range.start, range.end));
    relations.holder = spanBefore(trace.model, culprit, (range.start + range.end) / 2);
  }
  if (part.cause > Cause.Loop || culprit === late) return;
  sketch.arrow(
    culprit,
    holders.at(0)?.stretches.at(-1)?.end ?? range.end,
    late,
    series.ticks.time[tick],
  );
}
