/**
 * Mends the loops that the light level cuts into pieces. Whenever it starts or stops following
 * awaits it loses track of a loop's task, and the next sleep is that of a new one.
 */
import { group } from 'd3-array';
import type { Model } from '../../model/model';
import { firstAfter } from '../../model/row-index';
import type { WaitRow } from '../../model/rows';
import { pausesOf } from '../pauses';
import { isThread, siteFrame } from '../queries';
import type { Sleeper } from './sleepers';

/** Whether a pause began or ended after one sleep began, and before a later one did. */
export function isSeam(model: Model, earlier: WaitRow, later: WaitRow): boolean {
  const { waits, pauses } = model;
  const [from, to] = [waits.start[earlier], waits.start[later]];
  if (waits.actor[earlier] === waits.actor[later]) return false;
  const rows = pausesOf(model, waits.actor[later]);
  const at = firstAfter(rows, pauses.end, from);
  if (at === rows.length) return false;
  const [start, end] = [pauses.start[rows[at]], pauses.end[rows[at]]];
  return (start > from ? start : end) <= to;
}

/** Pieces of one line, in time order. Each goes on from the one that was last to end before it. */
function joinPieces(model: Model, pieces: readonly Sleeper[]): Sleeper[] {
  const { start, end } = model.waits;
  const loops: { owner: number; sleeps: WaitRow[]; isChain: boolean }[] = [];
  for (const piece of pieces) {
    const [first] = piece.sleeps;
    const loop = loops.at(-1);
    const last = loop?.sleeps.at(-1);
    // Sleeps that overlap are those of many tasks, such as one in each request.
    if (last !== undefined && end[last] > start[first]) return [...pieces];
    if (loop && last !== undefined && isSeam(model, last, first)) {
      loop.sleeps = loop.sleeps.concat(piece.sleeps);
      loop.isChain = true;
    } else {
      loops.push({ ...piece, sleeps: [...piece.sleeps] });
    }
  }
  return loops;
}

export function joinAtSeams(model: Model, sleepers: Iterable<Sleeper>): Iterable<Sleeper> {
  if (model.pauses.length === 0) return sleepers;
  const { waits, actors } = model;
  const byLine = group(sleepers, ({ owner, sleeps }) => {
    if (isThread(model, owner)) return owner;
    return `${actors.thread[owner]} ${siteFrame(model, waits.stack[sleeps[sleeps.length - 1]])}`;
  });
  return [...byLine.values()].flatMap((pieces) =>
    joinPieces(
      model,
      pieces.sort((a, b) => waits.start[a.sleeps[0]] - waits.start[b.sleeps[0]]),
    ),
  );
}
