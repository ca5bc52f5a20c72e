/** The stretches in which the light level did not follow waits, and what lies outside them. */
import type { Milliseconds, Model } from '../model/model';
import { firstAfter } from '../model/row-index';
import type { ActorRow, PauseRow, RequestRow } from '../model/rows';
import { NONE } from '../model/table';
import { perModel } from './per-model';
import { overlap, type Stretch } from './queries';

/** By thread, and under `~process` those of a whole process. Each list is in time order. */
const pausesByOwner = perModel(({ pauses }) => {
  const lists = new Map<number, PauseRow[]>();
  for (let row = 0; row < pauses.length; row++) {
    const owner = pauses.thread[row] === NONE ? ~pauses.process[row] : pauses.thread[row];
    if (!lists.get(owner)?.push(row)) lists.set(owner, [row]);
  }
  return new Map(Array.from(lists, ([owner, rows]) => [owner, Uint32Array.from(rows)]));
});

const NO_PAUSES = new Uint32Array();

/** The pauses in following a thread or task, in time order. */
export function pausesOf(model: Model, actor: ActorRow): Uint32Array {
  if (model.pauses.length === 0) return NO_PAUSES;
  const { thread, process } = model.actors;
  const lists = pausesByOwner(model);
  return lists.get(thread[actor]) ?? lists.get(~process[actor]) ?? NO_PAUSES;
}

/** The first pause in following an actor that reaches into a stretch, or `NONE`. */
export function pauseDuring(model: Model, actor: ActorRow, { start, end }: Stretch): PauseRow {
  const rows = pausesOf(model, actor);
  const at = firstAfter(rows, model.pauses.end, start);
  return at < rows.length && model.pauses.start[rows[at]] < end ? rows[at] : NONE;
}

export function pausedMs(model: Model, actor: ActorRow, stretch: Stretch): Milliseconds {
  const { start, end } = model.pauses;
  return pausesOf(model, actor).reduce((ms, row) => ms + overlap(start[row], end[row], stretch), 0);
}

/** Whether the waits of a request were followed from its first byte to its last. */
export function isFollowed(model: Model, request: RequestRow): boolean {
  if (model.pauses.length === 0) return true;
  const { actor, start, end } = model.requests;
  return pauseDuring(model, actor[request], { start: start[request], end: end[request] }) === NONE;
}
