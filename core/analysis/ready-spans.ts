/** The few ready spans that findings look at. One pass finds them for less than an index costs. */
import { ResourceKind } from '../format/vocabulary';
import type { Model } from '../model/model';
import type { ResourceRow, SpanRow } from '../model/rows';
import { State } from '../model/schema';
import { NONE } from '../model/table';
import { perModel } from './per-model';
import { isInternal } from './queries';
import { NOTICED_DELAY_MS } from './thresholds';

const byResource = perModel((model) => {
  const { length, state, start, end, actor, resource } = model.spans;
  const found = new Map<number, number[]>();
  for (let span = 0; span < length; span++) {
    if (state[span] !== State.Ready || resource[span] === NONE) continue;
    const counts =
      model.resources.kind[resource[span]] === ResourceKind.Pool ||
      (end[span] - start[span] >= NOTICED_DELAY_MS && !isInternal(model, actor[span]));
    if (counts && !found.get(resource[span])?.push(span)) found.set(resource[span], [span]);
  }
  for (const spans of found.values()) spans.sort((a, b) => start[a] - start[b]);
  return found;
});

/** The noticeable waits of the program's own threads and tasks for a loop or a GIL, in time order. */
export function longReadySpans(model: Model, resource: ResourceRow): readonly SpanRow[] {
  return byResource(model).get(resource) ?? [];
}

/** The time that jobs spent ready for a pool, where no waiting call describes it. */
export function queuedSpans(model: Model, resource: ResourceRow): readonly SpanRow[] {
  if (model.resources.kind[resource] !== ResourceKind.Pool) return [];
  return longReadySpans(model, resource).filter((span) => model.spans.wait[span] === NONE);
}
