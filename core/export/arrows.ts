import type { Model } from '../model/model';
import { textOf } from '../model/names';
import { firstAfter } from '../model/row-index';
import { HoldFlag, State } from '../model/schema';
import { NONE } from '../model/table';
import type { Arrow, Lane } from './lane';

/** Messages, and each wake-up whose waker is known: of a wait, or else of a task for a step. */
export function* arrowsOf(model: Model, laneOf: readonly Lane[]): Iterable<Arrow> {
  const { flows, waits, holds, index } = model;
  const arrow = (name: string, from: number, start: number, to: number, end: number): Arrow[] =>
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
    const ready = spanBefore(model, actor, start);
    if (ready !== NONE) yield* arrow('wake-up', waker, model.spans.start[ready], actor, start);
  }
}

function spanBefore({ spans, index }: Model, actor: number, time: number): number {
  const rows = index.spansByActor.of(actor);
  const row = rows[firstAfter(rows, spans.end, time) - 1];
  return spans.state[row] === State.Ready ? row : NONE;
}
