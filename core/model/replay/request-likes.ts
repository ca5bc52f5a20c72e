/** Adds to the requests what has no events of its own but is viewed the same way. */
import { ActorFlag, ActorKind, Feature, Outcome, ResourceKind } from '../../format/vocabulary';
import type { ModelBuilder } from '../model-builder';
import type { ActorRow } from '../rows';
import { Accuracy, RequestOrigin } from '../schema';
import { NONE } from '../table';

function addActor({ tables }: ModelBuilder, actor: ActorRow, origin: RequestOrigin): void {
  const { name, stack, start, end, outcome } = tables.actors;
  tables.requests.push({
    actor,
    origin,
    name: name[actor],
    stack: stack[actor],
    start: start[actor],
    end: end[actor],
    outcome: outcome[actor],
    queued: NaN,
  });
}

/** Version 1 of the format gives each request a task of its own kind, and no more. */
export function addOlderRequests(builder: ModelBuilder): void {
  const { actors, requests } = builder.tables;
  const served = new Uint8Array(actors.length);
  for (let request = 0; request < requests.length; request++) served[requests.actor[request]] = 1;
  for (let actor = 0; actor < actors.length; actor++) {
    if (actors.kind[actor] !== ActorKind.Request || served[actor]) continue;
    if (builder.processes[actors.process[actor]].features & Feature.Requests) continue;
    addActor(builder, actor, RequestOrigin.Request);
  }
}

/** The user's own jobs. Those that the runtime makes of every file operation are not among them. */
function addJobs(builder: ModelBuilder): void {
  const { actors, holds, stacks, frames } = builder.tables;
  const isAdded = new Uint8Array(actors.length);
  for (let hold = 0; hold < holds.length; hold++) {
    const actor = holds.actor[hold];
    if (actors.kind[actor] !== ActorKind.Job || isAdded[actor]) continue;
    const [resource, stack] = [holds.resource[hold], actors.stack[actor]];
    if (resource === NONE || holds.accuracy[hold] !== Accuracy.Exact || stack === NONE) continue;
    if (builder.tables.resources.kind[resource] === ResourceKind.Loop) continue;
    if (actors.flags[actor] & ActorFlag.Internal || !frames.isUser[stacks.site[stack]]) continue;
    isAdded[actor] = 1;
    addActor(builder, actor, RequestOrigin.Job);
  }
}

/** The API's spans. The slices of a thread that runs a loop are its synchronous calls instead. */
function addSpans({ tables }: ModelBuilder): void {
  const { slices, resources, requests } = tables;
  const loopThreads = new Set<ActorRow>();
  for (let resource = 0; resource < resources.length; resource++) {
    if (resources.kind[resource] === ResourceKind.Loop) loopThreads.add(resources.thread[resource]);
  }
  for (let slice = 0; slice < slices.length; slice++) {
    if (loopThreads.has(slices.actor[slice])) continue;
    requests.push({
      actor: slices.actor[slice],
      origin: RequestOrigin.Span,
      name: slices.name[slice],
      stack: slices.stack[slice],
      start: slices.start[slice],
      end: slices.end[slice],
      outcome: slices.open[slice] ? Outcome.Open : Outcome.Done,
      queued: NaN,
    });
  }
}

export function addJobsAndSpans(builder: ModelBuilder): void {
  addJobs(builder);
  addSpans(builder);
}
