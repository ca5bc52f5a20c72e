import { resourcesOfKind } from '../analysis/queries';
import { ResourceKind } from '../format/vocabulary';
import type { Milliseconds, Model } from '../model/model';
import { textOf } from '../model/names';
import { firstAfter } from '../model/row-index';
import type { ActorRow, SpanRow } from '../model/rows';
import { HoldFlag, State } from '../model/schema';
import { NONE } from '../model/table';
import type { Arrow, Lane } from './lane';

/** Messages, wake-ups whose waker is known, and the GIL going to a thread that waited for it. */
export function* arrowsOf(model: Model, laneOf: readonly Lane[]): Iterable<Arrow> {
  const { flows, waits, holds, index } = model;
  const arrow = (
    name: string,
    from: ActorRow,
    start: Milliseconds,
    to: ActorRow,
    end: Milliseconds,
  ): Arrow[] =>
    from === NONE || to === NONE ? [] : [{ name, from: laneOf[from], start, to: laneOf[to], end }];
  for (let row = 0; row < flows.length; row++) {
    yield* arrow(
      textOf(model, flows.name[row]) || 'message',
      flows.from[row],
      flows.start[row],
      flows.to[row],
      flows.end[row],
    );
  }
  for (let row = 0; row < waits.length; row++) {
    const name = waits.resource[row] === NONE ? 'wake-up' : 'hand-off';
    yield* arrow(name, waits.waker[row], waits.woken[row], waits.actor[row], waits.end[row]);
  }
  for (let row = 0; row < holds.length; row++) {
    const [waker, actor, start] = [holds.waker[row], holds.actor[row], holds.start[row]];
    if (waker === NONE || waker === actor || holds.flags[row] & HoldFlag.Continued) continue;
    const ownWaits = index.waitsByActor.of(actor);
    const wait = ownWaits[firstAfter(ownWaits, waits.end, start) - 1];
    if (waits.end[wait] === start && waits.waker[wait] !== NONE) continue;
    const ready = readyBefore(model, actor, start);
    if (ready !== NONE) yield* arrow('wake-up', waker, model.spans.start[ready], actor, start);
  }
  for (const gil of resourcesOfKind(model, ResourceKind.Gil)) {
    const rows = index.holdsByResource.of(gil);
    for (let at = 1; at < rows.length; at++) {
      const [from, to] = [holds.actor[rows[at - 1]], holds.actor[rows[at]]];
      const [dropped, taken] = [holds.end[rows[at - 1]], holds.start[rows[at]]];
      const ready = readyBefore(model, to, taken);
      if (from === to || ready === NONE || model.spans.start[ready] > dropped) continue;
      yield* arrow('GIL hand-off', from, dropped, to, taken);
    }
  }
}

/** The ready span that an actor had last left at `time`, or `NONE`. */
function readyBefore({ spans, index }: Model, actor: ActorRow, time: Milliseconds): SpanRow {
  const rows = index.spansByActor.of(actor);
  const row = rows[firstAfter(rows, spans.end, time) - 1];
  return spans.state[row] === State.Ready ? row : NONE;
}
