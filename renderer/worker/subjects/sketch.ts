import { lengthOf } from '../../../core/analysis/queries';
import type { Milliseconds, Model } from '../../../core/model/model';
import { actorName } from '../../../core/model/names';
import { firstAfter } from '../../../core/model/row-index';
import type { ActorRow, ResourceRow, SpanRow } from '../../../core/model/rows';
import { NONE } from '../../../core/model/table';
import { formatCount } from '../../../core/text/units';
import type { OpenTrace } from '../open-trace';
import type { Holder } from './blockers';
import { actorSpot, locate, resourceSpot, type Spot } from './locate';
import type { Subject } from '../../shared/subject';

/** From the start of one spot to the start of another. */
export interface Arrow {
  readonly from: Spot;
  readonly to: Spot;
}

/** What to draw around a selection: who was in its way, and who woke it. */
export interface Relations {
  /** The selection itself. A finding has one for each of its victims. */
  readonly selected: Spot[];
  /** Where others held what it waited for. */
  culprits: Spot[];
  arrows: Arrow[];
  /** Where the key for the holder leads. */
  holder?: Subject;
}

/** More than these would be a hairball. */
export const MOST_ARROWS = 12;
const MOST_HOLDERS = 6;
const MOST_STRETCHES = 60;
/** A holder with less than this share of the longest holder's time is left out. */
const NOTABLE_SHARE = 0.1;

/** The span that an actor is in just before `time`, or else the actor. */
export function spanBefore({ index, spans }: Model, actor: ActorRow, time: Milliseconds): Subject {
  const rows = index.spansByActor.of(actor);
  let at = firstAfter(rows, spans.start, time) - 1;
  while (at > 0 && spans.start[rows[at]] >= time) at--;
  return at >= 0 ? { kind: 'span', row: rows[at] } : { kind: 'actor', row: actor };
}

/** Relations in the making, kept to as much as a reader can take in. */
export class Sketch {
  readonly relations: Relations = { selected: [], culprits: [], arrows: [] };

  constructor(readonly trace: OpenTrace) {}

  get isFull(): boolean {
    return this.relations.arrows.length >= MOST_ARROWS;
  }

  arrow(from: ActorRow, sent: Milliseconds, to: ActorRow, received: Milliseconds): void {
    if (from === NONE || to === NONE || (from === to && sent === received) || this.isFull) return;
    const { trace } = this;
    this.relations.arrows.push({
      from: actorSpot(trace, from, sent),
      to: actorSpot(trace, to, received),
    });
  }

  /** Outlines holders, the longest first, in the resource's lane and in their own. */
  holders(resource: ResourceRow, holders: readonly Holder[]): void {
    const { trace, relations } = this;
    const notable = holders.filter(({ ms }) => ms >= holders[0].ms * NOTABLE_SHARE);
    for (const { actor, stretches, holds, takes, longest } of notable.slice(0, MOST_HOLDERS)) {
      const name = actorName(trace.model, actor);
      const took = `${name} took it ${formatCount(takes, 'time')}`;
      const texts =
        stretches.length === 1 ? [`${took} meanwhile`, took, `held by ${name}`, name] : undefined;
      const longestFirst = stretches.toSorted((a, b) => lengthOf(b) - lengthOf(a));
      for (const { start, end } of longestFirst.slice(0, MOST_STRETCHES)) {
        const inResource =
          holds === 1
            ? locate(trace, { kind: 'hold', row: longest })
            : { ...resourceSpot(trace, resource, start, end), texts };
        // A holder may have ended without letting go.
        const { start: born, end: died } = trace.model.actors;
        const from = died[actor] <= start ? born[actor] : inResource.start;
        const inOwnLane = actorSpot(trace, actor, from, Math.min(inResource.end, died[actor]));
        relations.culprits.push(inResource, inOwnLane);
      }
    }
    if (holders.length > 0) relations.holder ??= { kind: 'hold', row: holders[0].longest };
  }

  /** The holders during a span of waiting, and the arrow from whoever ended it. */
  wait(span: SpanRow): void {
    const { model } = this.trace;
    const { actor, resource, end } = model.spans;
    const { holders, waker, woken } = this.trace.blockersOf(span);
    this.holders(resource[span], holders);
    if (waker === NONE || waker === actor[span]) return;
    this.arrow(waker, woken, actor[span], end[span]);
    this.relations.holder ??= spanBefore(model, waker, woken);
  }
}
