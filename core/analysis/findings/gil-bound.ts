/** Threads that all compute in Python only take turns, and gain nothing over one. */
import { greatest, group, max, sum } from 'd3-array';
import { ResourceKind } from '../../format/vocabulary';
import type { Model } from '../../model/model';
import { actorName, siteOf } from '../../model/names';
import type { HoldRow, ResourceRow } from '../../model/rows';
import { HoldFlag } from '../../model/schema';
import { formatDuration } from '../../text/units';
import { Cause } from '../causes/cause';
import { codeAt } from '../causes/running-code';
import { isUserStack, resourcesOfKind } from '../queries';
import { GIL } from '../thresholds';
import { inCode, listOf, percent } from '../wording';
import type { Context, Draft } from './finding';
import { isImporting, isLineTold } from './harm';

/** The holds that ended in a pre-emption after which another thread was pre-empted as well. */
function turnsOf(model: Model, gil: ResourceRow): HoldRow[] {
  const { actor, flags, stack } = model.holds;
  const turns: HoldRow[] = [];
  let previous: HoldRow | undefined;
  for (const hold of model.index.holdsByResource.of(gil)) {
    if (!(flags[hold] & HoldFlag.Preempted)) continue;
    if (
      previous !== undefined &&
      actor[previous] !== actor[hold] &&
      isUserStack(model, stack[hold])
    )
      turns.push(hold);
    previous = hold;
  }
  return turns;
}

function draftOf(model: Model, context: Context, gil: ResourceRow): Draft[] {
  const { holds } = model;
  const msOf = (some: readonly HoldRow[]): number =>
    sum(some, (hold) => holds.end[hold] - holds.start[hold]);
  const byStack = group(turnsOf(model, gil), (hold) => holds.stack[hold]);
  const turns = [...byStack]
    .filter(([stack]) => !isImporting(model, stack))
    .flatMap(([, same]) => same);
  turns.sort((a, b) => holds.start[a] - holds.start[b]);
  if (msOf(turns) < GIL.turnsMs) return [];
  const byThread = group(turns, (hold) => holds.actor[hold]);
  if ((max(byThread.values(), msOf) ?? 0) > msOf(turns) * GIL.soloShare) return [];
  // The first and last few turns may be strays from long before or after.
  const trim = Math.floor(turns.length / 20);
  const [start, end] = [holds.start[turns[trim]], holds.end[turns[turns.length - 1 - trim]]];
  const share = msOf(turns.slice(trim, turns.length - trim)) / (end - start);
  if (share < GIL.turnsShare) return [];
  const byLine = group(turns, (hold) => siteOf(model, holds.stack[hold]));
  const onLine = greatest(byLine.values(), msOf) ?? turns;
  const stack = holds.stack[onLine[0]];
  if (isLineTold(model, context, stack)) return [];
  const threads = [...byThread.keys()];
  const names = threads.map((thread) => actorName(model, thread));
  const who = threads.length > 3 ? `${threads.length} threads` : listOf(names);
  return [
    {
      kind: 'gil-bound',
      summary:
        `${who} computed in Python at the same time for ${formatDuration(msOf(turns))}, and so only took turns on the GIL: ` +
        `they were no faster than one. ${percent(msOf(onLine) / msOf(turns))} of that was ` +
        `${inCode(model, codeAt(model, stack, 0))}.`,
      advice:
        'Run this work in processes, as with ProcessPoolExecutor, or in native code that lets go of the GIL. More threads help only work that waits.',
      stack,
      startMs: start,
      endMs: end,
      costMs: msOf(turns),
      actors: threads.slice(0, 4),
      resources: [gil],
      explains: ({ cause, resource }) => cause === Cause.Gil && resource === gil,
    },
  ];
}

export function gilBoundThreads(model: Model, context: Context): Draft[] {
  return resourcesOfKind(model, ResourceKind.Gil).flatMap((gil) => draftOf(model, context, gil));
}
