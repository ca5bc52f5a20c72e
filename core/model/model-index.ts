import type { Tables } from './model';
import { RowIndex } from './row-index';
import { NONE } from './table';

function recipes(tables: Tables) {
  const { actors, resources, spans, holds, waits, slices, marks, flows } = tables;
  const { collections, samples, cpu, counters, counterValues, requests, signals } = tables;
  const servers = requests.actor.map((actor, row) => (requests.origin[row] ? NONE : actor));
  return {
    childrenByActor: [actors.parent, actors, actors.start],
    spansByActor: [spans.actor, actors, spans.start],
    holdsByResource: [holds.resource, resources, holds.start],
    holdsByActor: [holds.actor, actors, holds.start],
    stepsByThread: [holds.thread, actors, holds.start],
    waitsByActor: [waits.actor, actors, waits.start],
    waitsByResource: [waits.resource, resources, waits.start],
    // Jobs and spans are left out: they may overlap, and an actor's requests never do.
    requestsByActor: [servers, actors, requests.start],
    signalsByResource: [signals.resource, resources, signals.time],
    collectionsByThread: [collections.thread, actors, collections.start],
    samplesByThread: [samples.thread, actors, samples.time],
    cpuByThread: [cpu.thread, actors, cpu.time],
    coreWaitsByThread: [tables.coreWaits.thread, actors, tables.coreWaits.time],
    slicesByActor: [slices.actor, actors, slices.start],
    marksByActor: [marks.actor, actors, marks.time],
    valuesByCounter: [counterValues.counter, counters, counterValues.time],
    flowsBySender: [flows.from, actors, flows.start],
    flowsByReceiver: [flows.to, actors, flows.end],
  } as const;
}

export type ModelIndex = { readonly [Name in keyof ReturnType<typeof recipes>]: RowIndex };

/** Every way to look rows up. Each is built on first use, since most readers need only a few. */
export function indexTables(tables: Tables): ModelIndex {
  const index = {};
  for (const [name, [keys, keyTable, times]] of Object.entries(recipes(tables))) {
    let built: RowIndex | undefined;
    Object.defineProperty(index, name, {
      get: () => (built ??= new RowIndex(keys, keyTable.length, times)),
    });
  }
  return index as ModelIndex;
}
