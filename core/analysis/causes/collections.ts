import type { Milliseconds, Model } from '../../model/model';
import { firstAfter } from '../../model/row-index';
import type { ActorRow, ResourceRow, StackRow } from '../../model/rows';
import { NONE } from '../../model/table';
import type { BlameSink } from './blame-sums';
import { Cause } from './cause';

/** Blames a stretch of `thread`'s time on `cause`, except where it collected garbage. */
export function blameAroundCollections(
  model: Model,
  sink: BlameSink,
  thread: ActorRow,
  cause: Cause,
  from: Milliseconds,
  to: Milliseconds,
  actor: ActorRow,
  resource: ResourceRow,
  stack: StackRow,
): void {
  const { collections } = model;
  let time = from;
  if (collections.length > 0) {
    const rows = model.index.collectionsByThread.of(thread);
    for (let at = firstAfter(rows, collections.end, from); at < rows.length; at++) {
      const start = Math.max(time, collections.start[rows[at]]);
      const end = Math.min(to, collections.end[rows[at]]);
      if (start >= to) break;
      if (end <= start) continue;
      if (start > time) sink.add(cause, start - time, time, start, actor, resource, stack);
      sink.add(Cause.Gc, end - start, start, end, actor, resource, NONE);
      time = end;
    }
  }
  if (to > time) sink.add(cause, to - time, time, to, actor, resource, stack);
}
