/** Answers "why did this wait?". */
import { greatest } from 'd3-array';
import { Outcome } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { actorName } from '../../model/names';
import { firstAfter } from '../../model/row-index';
import type { ActorRow, ResourceRow, SpanRow, StackRow } from '../../model/rows';
import { State } from '../../model/schema';
import { NONE } from '../../model/table';
import { isThread, overlap, spansDuring, stepOfThread, type Stretch, threadOf } from '../queries';
import { whoIs } from '../requests/owners';
import { type Lead, tellRunning, tellWaiting } from './wait-link';

/** What one thread or task was doing while the link before it waited. */
export interface WaitLink extends Stretch {
  readonly actor: ActorRow;
  readonly state: State;
  /** What it waited for, and the line that waited or ran; either may be `NONE`. */
  readonly resource: ResourceRow;
  readonly stack: StackRow;
  /** The link as a sentence. */
  readonly text: string;
}

const LONGEST_CHAIN = 32;

function overlapOf({ spans }: Model, span: SpanRow, within: Stretch): Milliseconds {
  return overlap(spans.start[span], spans.end[span], within);
}

/** The longest span of the state that an actor was in most; `NONE` if it did not exist then. */
function mainSpan(model: Model, lead: Lead): SpanRow {
  const { spans } = model;
  const within = spansDuring(model, lead.actor, lead);
  const msByState = new Float64Array(State.Io + 1);
  for (const span of within) msByState[spans.state[span]] += overlapOf(model, span, lead);
  const state = msByState.indexOf(Math.max(...msByState));
  const alike = within.filter(
    (span) => spans.state[span] === state && overlapOf(model, span, lead) > 0,
  );
  return greatest(alike, (span) => overlapOf(model, span, lead)) ?? NONE;
}

/** The span that the question is about: the wait itself, or the wait that came before a step. */
function askedSpan(model: Model, actor: ActorRow, time: Milliseconds | undefined): SpanRow {
  const { spans } = model;
  const rows = model.index.spansByActor.of(actor);
  const length = (span: SpanRow): Milliseconds => spans.end[span] - spans.start[span];
  const isRunning = (span: SpanRow): boolean => spans.state[span] === State.Running;
  if (time === undefined) {
    const costly = rows.filter(
      (span) => spans.state[span] === State.Ready || spans.state[span] === State.Blocked,
    );
    return greatest(costly.length > 0 ? costly : rows, length) ?? NONE;
  }
  const at = Math.min(rows.length - 1, firstAfter(rows, spans.end, time));
  if (at < 0) return NONE;
  const span = rows[at];
  if (!isRunning(span) || isThread(model, actor)) return span;
  let first = at;
  while (first > 0 && !isRunning(rows[first - 1])) first--;
  // A step is asked about for its own length, unless it waited longer than it ran.
  return (
    greatest(
      rows.subarray(first, at + 1).filter((each) => spans.state[each] !== State.Sleeping),
      length,
    ) ?? span
  );
}

/**
 * The chain of holders and wakers behind a wait, down to the code that was running. Without a
 * `time` it explains the actor's longest wait. Each link lies within the one before it.
 */
export function explainWait(model: Model, actor: ActorRow, time?: Milliseconds): WaitLink[] {
  const { spans, holds } = model;
  const chain: WaitLink[] = [];
  let span = askedSpan(model, actor, time);
  let within: Stretch = { start: -Infinity, end: Infinity };
  let lastRoute: string | undefined;
  while (span !== NONE && chain.length < LONGEST_CHAIN) {
    const clip = (row: number): Stretch => ({
      start: Math.max(within.start, spans.start[row]),
      end: Math.min(within.end, spans.end[row]),
    });
    let who = spans.actor[span];
    if (spans.state[span] === State.Running) {
      // A step may be one long wait of its thread, and a running thread may be in a step.
      within = clip(span);
      const thread = threadOf(model, who, within.start);
      const inner = mainSpan(model, { ...within, actor: thread });
      if (inner !== NONE && spans.state[inner] > State.Running) span = inner;
      const step =
        who === thread ? stepOfThread(model, who, (within.start + within.end) / 2) : NONE;
      if (step !== NONE) who = holds.actor[step];
    }
    const lead = { ...clip(span), actor: who };
    const state = spans.state[span];
    // The first link of each request goes by its route, and its helpers by their own names.
    const route = whoIs(model, who, (lead.start + lead.end) / 2);
    const name = route === lastRoute ? actorName(model, who) : route;
    lastRoute = route;
    const told =
      state === State.Running ? tellRunning(model, lead) : tellWaiting(model, span, lead, name);
    const { words, stack = NONE, next } = told;
    const closes = next && (next.actor === who || chain.some((link) => link.actor === next.actor));
    const circle =
      closes && state === State.Blocked && model.waits.outcome[spans.wait[span]] > Outcome.Done;
    const text = `${name} ${words}${circle ? ', which closes the circle' : ''}.`;
    chain.push({
      ...lead,
      state,
      resource: state === State.Running ? NONE : spans.resource[span],
      stack,
      text,
    });
    if (!next || closes) break;
    within = next;
    span = mainSpan(model, next);
  }
  return chain;
}
