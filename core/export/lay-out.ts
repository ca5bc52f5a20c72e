import { group } from 'd3-array';
import type { Series } from '../analysis/periodic/series';
import { isThread } from '../analysis/queries';
import type { Model } from '../model/model';
import { actorName, resourceName, textOf } from '../model/names';
import type { ActorRow, ResourceRow } from '../model/rows';
import { NONE } from '../model/table';
import { arrowsOf } from './arrows';
import type { Lane, Layout } from './lane';
import { countersOf, tickInstants } from './measures';
import { packRows } from './pack-rows';
import {
  collectionSlices,
  gapSlices,
  holdSlices,
  markInstants,
  namedSlices,
  sampledSlices,
  stateSlices,
} from './slices';

function* each<Item>(
  actors: readonly ActorRow[],
  itemsOf: (actor: ActorRow) => Iterable<Item>,
): Iterable<Item> {
  for (const actor of actors) yield* itemsOf(actor);
}

/**
 * The lanes of one thread, or of tasks that follow one another. The first is their own. States and
 * slices do not nest in each other, so where there are both, the slices get a lane beside it.
 */
function actorLanes(
  model: Model,
  actors: readonly ActorRow[],
  place: Pick<Lane, 'tid' | 'asyncUnder'>,
): Lane[] {
  const { index } = model;
  const [first] = actors;
  const [process, name] = [model.actors.process[first], actorName(model, first)];
  const hasStates = actors.some((actor) => index.spansByActor.count(actor) > 0);
  const named = () => each(actors, (actor) => namedSlices(model, actor));
  const lanes: Lane[] = [
    {
      ...place,
      process,
      name: place.tid === undefined ? name : textOf(model, model.actors.name[first]),
      slices: hasStates ? () => each(actors, (actor) => stateSlices(model, actor)) : named,
      instants: () => each(actors, (actor) => markInstants(model, actor)),
    },
  ];
  const beside = (what: string, slices: Lane['slices']): unknown =>
    lanes.push({ process, name: `${name} (${what})`, slices });
  if (hasStates && actors.some((actor) => index.slicesByActor.count(actor) > 0))
    beside('slices', named);
  if (index.samplesByThread.count(first) > 0)
    beside('sampled stacks', () => sampledSlices(model, first));
  if (index.collectionsByThread.count(first) > 0)
    beside('garbage collection', () => collectionSlices(model, first));
  return lanes;
}

function resourceLanes(model: Model, resource: ResourceRow): Lane[] {
  return packRows(model.index.holdsByResource.of(resource), model.holds).map((rows) => ({
    process: model.resources.process[resource],
    name: `${resourceName(model, resource)} (holder)`,
    slices: () => holdSlices(model, rows),
  }));
}

function gapLanes(model: Model): Lane[] {
  const { gaps } = model;
  const byStart = [...gaps.start.keys()].sort((a, b) => gaps.start[a] - gaps.start[b]);
  return [...group(byStart, (row) => gaps.process[row])].flatMap(([process, all]) =>
    packRows(all, gaps).map((rows) => ({
      process,
      name: 'dropped events',
      slices: () => gapSlices(model, rows),
    })),
  );
}

export function layOut(model: Model, allSeries: readonly Series[]): Layout {
  const { actors, resources, index } = model;
  const lanes: Lane[] = [];
  const laneOf: Lane[] = [];
  const add = (
    members: readonly ActorRow[],
    place: Pick<Lane, 'tid' | 'asyncUnder'> = {},
  ): void => {
    const own = actorLanes(model, members, place);
    for (const actor of members) laneOf[actor] = own[0];
    lanes.push(...own);
  };

  const tasks: ActorRow[] = [];
  const operations: ActorRow[] = [];
  for (let actor = 0; actor < actors.length; actor++) {
    const hasOnlySlices =
      index.spansByActor.count(actor) === 0 && index.slicesByActor.count(actor) > 0;
    if (isThread(model, actor)) add([actor], { tid: textOf(model, actors.tid[actor]) });
    else (hasOnlySlices ? operations : tasks).push(actor);
  }
  for (let resource = 0; resource < resources.length; resource++) {
    for (const lane of resourceLanes(model, resource)) lanes.push(lane);
  }
  // Tasks of one name share lanes, since a server makes them by the hundred thousand.
  tasks.sort((a, b) => actors.start[a] - actors.start[b]);
  for (const alike of group(
    tasks,
    (task) => `${actors.process[task]} ${actors.name[task]}`,
  ).values()) {
    for (const members of packRows(alike, actors)) add(members);
  }
  for (const actor of operations) {
    const parent = actors.parent[actor];
    add([actor], {
      asyncUnder: parent !== NONE && isThread(model, parent) ? laneOf[parent] : null,
    });
  }
  for (const series of allSeries) {
    const instants = () => tickInstants(model, series);
    lanes.push({
      process: actors.process[series.actor],
      name: `${series.name} (ticks)`,
      slices: () => [],
      instants,
    });
  }
  return {
    lanes: lanes.concat(gapLanes(model)),
    counters: countersOf(model, allSeries),
    arrows: () => arrowsOf(model, laneOf),
  };
}
