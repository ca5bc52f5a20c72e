/** Where a line of a panel leads on the timeline. */
import { type Blame, type Cause, CAUSE_NAMES } from '../../../core/analysis/causes/cause';
import { spansDuring, type Stretch } from '../../../core/analysis/queries';
import { describeBlame } from '../../../core/analysis/wording';
import type { Milliseconds, Model } from '../../../core/model/model';
import type { ActorRow, SpanRow } from '../../../core/model/rows';
import { NONE } from '../../../core/model/table';
import { formatNumber } from '../../../core/text/units';
import type { OpenTrace } from '../open-trace';
import { actorSpot, type Spot } from '../subjects/locate';
import type { Subject } from '../../shared/subject';
import type { ActorStretch } from '../timeline-queries';
import { causeToken, type ColorToken } from '../../shared/colors';
import type { AnyRow } from '../../shared/rows';
import { type Stack, stackOf } from './stack';

export interface Place {
  readonly subject: Subject;
  /** What to bring into sight, where that is more or less than the subject. */
  readonly spot?: Spot;
  readonly stack?: Stack;
}

/** A part of some time, and what it went to. */
export interface Share {
  readonly text: string;
  readonly ms: Milliseconds;
  readonly token: ColorToken;
  readonly place?: Place;
}

const MOST_CAUSES = 12;

export function overlapOf(
  table: { readonly start: Float64Array; readonly end: Float64Array },
  row: AnyRow,
  { start, end }: Stretch,
): Milliseconds {
  return Math.min(end, table.end[row]) - Math.max(start, table.start[row]);
}

/** The span of an actor that takes up most of a stretch, among those that `fit`; or `NONE`. */
export function longestSpan(
  model: Model,
  actor: ActorRow,
  range: Stretch,
  fits: (span: SpanRow) => boolean = () => true,
): SpanRow {
  let [longest, longestMs] = [NONE, 0];
  for (const span of spansDuring(model, actor, range)) {
    const ms = overlapOf(model.spans, span, range);
    if (ms > longestMs && fits(span)) [longest, longestMs] = [span, ms];
  }
  return longest;
}

/** A stretch of an actor's lane. */
export function placeOf(
  trace: OpenTrace,
  { actor, start, end }: Stretch & { readonly actor: ActorRow },
  stack?: Stack,
  fits?: (span: SpanRow) => boolean,
): Place {
  const span = longestSpan(trace.model, actor, { start, end }, fits);
  return {
    subject: span === NONE ? { kind: 'actor', row: actor } : { kind: 'span', row: span },
    spot: actorSpot(trace, actor, start, end),
    stack,
  };
}

/** Each leads to its culprit's longest stretch; one that has no culprit, to that of `owner`. */
export function causeShares(
  trace: OpenTrace,
  blames: readonly Blame[],
  owner: ActorRow,
  words: Partial<Record<Cause, string>> = {},
): Share[] {
  const shares = blames.slice(0, MOST_CAUSES).map((blame): Share => {
    const actor = blame.actor === NONE ? owner : blame.actor;
    const hasPlace = actor !== NONE && blame.end > blame.start;
    return {
      text: words[blame.cause] ?? describeBlame(trace.model, blame, owner),
      ms: blame.ms,
      token: causeToken(CAUSE_NAMES[blame.cause]),
      place: hasPlace
        ? placeOf(trace, { ...blame, actor }, stackOf(trace.model, blame.stack))
        : undefined,
    };
  });
  return withRest(shares, blames);
}

/** Adds one share for all that `shares` leaves out of `all`, so that the parts still add up. */
export function withRest(shares: Share[], all: readonly { readonly ms: Milliseconds }[]): Share[] {
  const rest = all.slice(shares.length);
  if (rest.length === 0) return shares;
  const ms = rest.reduce((sum, each) => sum + each.ms, 0);
  return [...shares, { text: `${formatNumber(rest.length)} more`, ms, token: '--border-strong' }];
}

/** Whose time a subject is, and which part of it. */
export function stretchOf(trace: OpenTrace, subject: Subject): ActorStretch | undefined {
  const { model, analysis } = trace;
  const row: AnyRow = subject.row;
  const rowOf = (table: 'holds' | 'slices' | 'requests'): ActorStretch | undefined => {
    const { actor, start, end } = model[table];
    return actor[row] === NONE
      ? undefined
      : { actor: actor[row], start: start[row], end: end[row] };
  };
  const lifeOf = (actor: ActorRow): ActorStretch => ({
    actor,
    start: model.actors.start[actor],
    end: model.actors.end[actor],
  });
  switch (subject.kind) {
    case 'actor':
      return lifeOf(row);
    case 'span':
      return lifeOf(model.spans.actor[row]);
    case 'hold':
      return rowOf('holds');
    case 'request':
      return rowOf('requests');
    case 'slice':
      return rowOf('slices');
    case 'tick': {
      const { actor, time, measured } = analysis.series[subject.series].ticks;
      return measured[row]
        ? { actor: actor[row], start: time[row - 1], end: time[row] }
        : undefined;
    }
    default:
      return undefined;
  }
}
