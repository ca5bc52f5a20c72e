/** Who stands in whose way at one moment. */
import { ResourceKind } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { firstAfter } from '../../model/row-index';
import type { ActorRow, HoldRow, ResourceRow, SpanRow } from '../../model/rows';
import { isMutex, rowAt } from '../queries';

/** How far back to look for the holders of a resource whose capacity is not known. */
const FARTHEST_HOLD = 4096;

/** Far less than any event lasts: to look just before a moment, go back by this. */
export const INSTANT_MS = 1e-3;

export function spanAt(model: Model, actor: ActorRow, time: Milliseconds): SpanRow {
  return rowAt(model.index.spansByActor.of(actor), model.spans, time);
}

/** The holds of a resource that are under way at `time`. */
export function holdsAt(model: Model, resource: ResourceRow, time: Milliseconds): HoldRow[] {
  const { holds } = model;
  const rows = model.index.holdsByResource.of(resource);
  const isExclusive =
    model.resources.kind[resource] <= ResourceKind.Loop || isMutex(model, resource);
  const capacity = isExclusive ? 1 : model.resources.capacity[resource] || Infinity;
  const last = firstAfter(rows, holds.start, time) - 1;
  const farthest = capacity === 1 ? last : last - FARTHEST_HOLD;
  const found = [];
  for (let at = last; at >= Math.max(0, farthest) && found.length < capacity; at--) {
    if (holds.end[rows[at]] > time) found.push(rows[at]);
  }
  return found;
}

/** The holds of a resource that one at a time may have, which overlap a stretch. */
export function holdsDuring(
  model: Model,
  resource: ResourceRow,
  from: Milliseconds,
  to: Milliseconds,
): Uint32Array {
  const { start, end } = model.holds;
  const rows = model.index.holdsByResource.of(resource);
  let last = firstAfter(rows, start, to);
  while (last > 0 && start[rows[last - 1]] >= to) last--;
  return rows.subarray(firstAfter(rows, end, from), last);
}
