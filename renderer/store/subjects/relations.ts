/** What to draw around a selection: who was in its way, and who woke it. */
import { Cause } from '../../../core/analysis/causes/cause';
import { partsOf } from '../../../core/analysis/periodic/measure-series';
import { isThread, nameKey, rowAt } from '../../../core/analysis/queries';
import type { Milliseconds } from '../../../core/model/model';
import { actorName } from '../../../core/model/names';
import { formatCount } from '../../../core/text/units';
import { firstAfter, type RowIndex } from '../../../core/model/row-index';
import { State } from '../../../core/model/schema';
import { NONE } from '../../../core/model/table';

import type { OpenTrace } from '../open-trace';
import type { TimeRange } from '../pictures/picture';
import { LOST_TONES } from '../tones';
import { type Holder, holdersDuring } from './blockers';
import { actorSpot, locate, resourceSpot, type Spot } from './locate';
import { isWholeLane, type Subject } from './subject';

/** From the start of one spot to the start of another. */
export interface Arrow {
  readonly from: Spot;
  readonly to: Spot;
}

export interface Relations {
  /** The selection itself. A finding has one for each of its victims. */
  readonly selected: Spot[];
  /** Where others held what it waited for. */
  readonly culprits: Spot[];
  readonly arrows: Arrow[];
  /** Where the key for the holder leads. */
  holder?: Subject;
}

/** More than these would be a hairball. */
const MOST_ARROWS = 12;
const MOST_HOLDERS = 6;
const MOST_STRETCHES = 60;
/** A holder with less than this share of the longest holder's time is left out. */
const NOTABLE_SHARE = 0.1;

export function relationsOf(trace: OpenTrace, subject: Subject): Relations {
  const spot = locate(trace, subject);
  const relations: Relations = { selected: [], culprits: [], arrows: [] };
  const { model } = trace;
  const { kind, row } = subject;
  // A task may share its row with others, so it needs an outline as a thread does not.
  const isTask = kind === 'actor' && !isThread(model, row);
  if (isTask || (kind !== 'finding' && !isWholeLane(subject))) relations.selected.push(spot);
  if (kind === 'span') addSpan(trace, row, relations);
  if (kind === 'hold') addHold(trace, row, relations);
  if (kind === 'slice') addFlows(trace, model.slices.actor[row], spot, relations);
  if (kind === 'flow') addFlow(trace, row, relations);
  if (kind === 'finding') addFinding(trace, row, relations);
  if (subject.kind === 'tick') addTick(trace, subject, relations);
  return { ...relations, arrows: relations.arrows.slice(0, MOST_ARROWS) };
}

/** The span that an actor is in just before `time`. */
function spanBefore({ model }: OpenTrace, actor: number, time: Milliseconds): Subject {
  const rows = model.index.spansByActor.of(actor);
  let at = firstAfter(rows, model.spans.start, time) - 1;
  while (at > 0 && model.spans.start[rows[at]] >= time) at--;
  return at >= 0 ? { kind: 'span', row: rows[at] } : { kind: 'actor', row: actor };
}

function addArrow(
  trace: OpenTrace,
  [from, sent]: readonly [number, Milliseconds],
  [to, received]: readonly [number, Milliseconds],
  relations: Relations,
): void {
  if (from === NONE || to === NONE || from === to || relations.arrows.length >= MOST_ARROWS) return;
  relations.arrows.push({ from: actorSpot(trace, from, sent), to: actorSpot(trace, to, received) });
}

function addHolders(
  trace: OpenTrace,
  resource: number,
  holders: readonly Holder[],
  relations: Relations,
): void {
  const notable = holders.filter(({ ms }) => ms >= holders[0].ms * NOTABLE_SHARE);
  for (const { actor, stretches, holds, longest: row } of notable.slice(0, MOST_HOLDERS)) {
    if (holds === 1) {
      const hold = locate(trace, { kind: 'hold', row });
      relations.culprits.push(hold, actorSpot(trace, actor, stretches[0].start, stretches[0].end));
      continue;
    }
    const name = actorName(trace.model, actor);
    const times = formatCount(holds, 'time');
    const texts =
      stretches.length === 1
        ? [
            `held by ${name} ${times} meanwhile`,
            `held by ${name} ${times}`,
            `${name}, ${times}`,
            name,
          ]
        : undefined;
    const longest = stretches.toSorted((a, b) => b.end - b.start - (a.end - a.start));
    for (const { start, end } of longest.slice(0, MOST_STRETCHES)) {
      relations.culprits.push(
        { ...resourceSpot(trace, resource, start, end), texts },
        actorSpot(trace, actor, start, end),
      );
    }
  }
  if (holders.length > 0) relations.holder ??= { kind: 'hold', row: holders[0].longest };
}

function addWait(trace: OpenTrace, span: number, relations: Relations): void {
  const { actor, resource, end } = trace.model.spans;
  const { holders, waker, woken } = trace.blockersOf(span);
  addHolders(trace, resource[span], holders, relations);
  addArrow(trace, [waker, woken], [actor[span], end[span]], relations);
  if (waker !== NONE) relations.holder ??= spanBefore(trace, waker, woken);
}

function addSpan(trace: OpenTrace, span: number, relations: Relations): void {
  const { spans, holds, index } = trace.model;
  const actor = spans.actor[span];
  const range = { start: spans.start[span], end: spans.end[span] };
  if (spans.state[span] !== State.Running) {
    addWait(trace, span, relations);
    return;
  }
  const taken = index.holdsByActor.of(actor);
  const hold = taken[firstAfter(taken, holds.start, range.start) - 1] as number | undefined;
  const waker = hold !== undefined && holds.start[hold] === range.start ? holds.waker[hold] : NONE;
  addWakeUp(trace, actor, range.start, waker, relations);
  addWoken(trace, actor, range, relations);
  addFlows(trace, actor, range, relations);
}

/** Who let an actor run at `time`: the waker of its wait, and whoever handed over the GIL or loop. */
function addWakeUp(
  trace: OpenTrace,
  actor: number,
  time: Milliseconds,
  stepWaker: number,
  relations: Relations,
): void {
  const { spans } = trace.model;
  let before = spanBefore(trace, actor, time);
  for (let back = 0; back < 2 && before.kind === 'span'; back++) {
    const span = before.row;
    if (spans.end[span] > time || spans.state[span] === State.Running) break;
    const blockers = trace.blockersOf(span);
    const isReady = spans.state[span] === State.Ready;
    const [waker, woken] =
      isReady && stepWaker !== NONE
        ? [stepWaker, spans.start[span]]
        : [blockers.waker, blockers.woken];
    addArrow(trace, [waker, woken], [actor, time], relations);
    if (waker !== NONE) relations.holder = spanBefore(trace, waker, woken);
    if (!isReady || stepWaker !== NONE) break;
    before = spanBefore(trace, actor, spans.start[span]);
  }
}

/** Those whose waits an actor ended during a stretch. */
function addWoken(
  trace: OpenTrace,
  actor: number,
  { start, end }: TimeRange,
  relations: Relations,
): void {
  const { waits } = trace.model;
  for (const wait of rowsDuring(trace.waitsByWaker(), actor, waits.woken, { start, end })) {
    addArrow(trace, [actor, waits.woken[wait]], [waits.actor[wait], waits.end[wait]], relations);
  }
}

function addHold(trace: OpenTrace, hold: number, relations: Relations): void {
  const { holds, spans } = trace.model;
  const [actor, resource] = [holds.actor[hold], holds.resource[hold]];
  const range = { start: holds.start[hold], end: holds.end[hold] };
  if (actor === NONE) return;
  relations.selected.push(actorSpot(trace, actor, range.start, range.end));
  addWakeUp(trace, actor, range.start, holds.waker[hold], relations);
  addFlows(trace, actor, range, relations);
  if (resource === NONE) return;
  trace.pyramids.waitersOf(resource).each(range.end, range.end, (span) => {
    if (spans.start[span] >= range.end || relations.arrows.length >= MOST_ARROWS) return;
    const { waker, woken } = trace.blockersOf(span);
    if (waker !== actor || woken !== range.end) return;
    addArrow(trace, [actor, woken], [spans.actor[span], spans.end[span]], relations);
  });
}

function rowsDuring(
  index: RowIndex,
  key: number,
  times: Float64Array,
  range: TimeRange,
): Uint32Array {
  const rows = index.of(key);
  let first = firstAfter(rows, times, range.start);
  while (first > 0 && times[rows[first - 1]] === range.start) first--;
  return rows.subarray(first, Math.min(firstAfter(rows, times, range.end), first + MOST_ARROWS));
}

function addFlows(trace: OpenTrace, actor: number, range: TimeRange, relations: Relations): void {
  const { flows, index } = trace.model;
  const received = rowsDuring(index.flowsByReceiver, actor, flows.end, range);
  const sent = rowsDuring(index.flowsBySender, actor, flows.start, range);
  for (const flow of new Set([...received, ...sent])) addFlow(trace, flow, relations);
  if (received.length > 0) relations.holder ??= { kind: 'flow', row: received[0] };
}

function addFlow(trace: OpenTrace, flow: number, relations: Relations): void {
  const { from, to, start, end } = trace.model.flows;
  const [sender, receiver] = [
    actorSpot(trace, from[flow], start[flow]),
    actorSpot(trace, to[flow], end[flow]),
  ];
  relations.arrows.push({ from: sender, to: receiver });
}

function addFinding(trace: OpenTrace, row: number, relations: Relations): void {
  const { spans, index } = trace.model;
  const { kind, actors, startMs, endMs } = trace.analysis.findings[row];
  const tones = trace.pyramids.tones();
  const overlap = (span: number): number =>
    Math.min(endMs, spans.end[span]) - Math.max(startMs, spans.start[span]);
  const victims = new Set<number>();
  for (const actor of actors.slice(0, MOST_HOLDERS)) {
    const rows = index.spansByActor.of(actor);
    let worst = NONE;
    for (let at = firstAfter(rows, spans.end, startMs); spans.start[rows[at]] < endMs; at++) {
      const isLost = (LOST_TONES >> tones[rows[at]]) & 1;
      if (isLost && (worst === NONE || overlap(rows[at]) > overlap(worst))) worst = rows[at];
    }
    // The culprit has its little waits too, and they are not the story.
    if (worst === NONE || overlap(worst) < (endMs - startMs) / 4) continue;
    // Of a crowd of one name, one tells the story, unless they wait for each other.
    if (victims.has(nameKey(trace.model, actor)) && kind !== 'deadlock') continue;
    victims.add(nameKey(trace.model, actor));
    relations.selected.push(locate(trace, { kind: 'span', row: worst }));
    addWait(trace, worst, relations);
  }
  if (relations.culprits.length === 0 && actors.length > 0 && relations.selected.length === 0) {
    relations.culprits.push(actorSpot(trace, actors[0], startMs, endMs));
  }
}

function addTick(
  trace: OpenTrace,
  tick: Extract<Subject, { kind: 'tick' }>,
  relations: Relations,
): void {
  const series = trace.analysis.series[tick.series];
  const { ticks } = series;
  const part = partsOf(series, tick.row).find(({ cause }) => cause === (tick.cause ?? cause));
  if (!part || part.actor === NONE) return;
  const { actor: culprit, resource } = part;
  // A part knows only its longest stretch, which may be one hold of hundreds during one wait.
  const { spans, index } = trace.model;
  const wait = rowAt(
    index.spansByActor.of(ticks.actor[tick.row]),
    spans,
    (part.start + part.end) / 2,
  );
  const isWholeWait =
    wait !== NONE &&
    resource !== NONE &&
    spans.resource[wait] === resource &&
    spans.state[wait] !== State.Running;
  const range: TimeRange = isWholeWait ? locate(trace, { kind: 'span', row: wait }) : part;
  const holders = holdersDuring(trace, resource, range).filter(({ actor }) => actor === culprit);
  addHolders(trace, resource, holders, relations);
  if (holders.length === 0) {
    relations.culprits.push(actorSpot(trace, culprit, range.start, range.end));
    relations.holder = spanBefore(trace, culprit, (range.start + range.end) / 2);
  }
  if (part.cause > Cause.Loop) return;
  addArrow(trace, [culprit, range.end], [ticks.actor[tick.row], ticks.time[tick.row]], relations);
}
