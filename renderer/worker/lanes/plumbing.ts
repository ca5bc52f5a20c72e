/** Tells the user's threads and tasks from those that the runtime and libraries run for themselves. */
import { range } from 'd3-array';
import { isInternal, isUserStack } from '../../../core/analysis/queries';
import { ActorKind } from '../../../core/format/vocabulary';
import type { Model } from '../../../core/model/model';
import type { ActorRow } from '../../../core/model/rows';
import { RequestOrigin } from '../../../core/model/schema';
import { NONE } from '../../../core/model/table';
import type { AnyRow } from '../../shared/rows';
import type { TaskGroup } from './task-groups';

/** Tasks of one name and site are alike, so this many of them, and of their steps, are looked at. */
const MOST_LOOKED_AT = 32;

export function servesRequests({ actors, requests, index }: Model, tasks: TaskGroup): boolean {
  const [first] = tasks.actors;
  return (
    actors.kind[first] === ActorKind.Request ||
    index.requestsByActor.of(first).some((row) => requests.origin[row] === RequestOrigin.Request)
  );
}

/** Whether a task was ever suspended within the user's code, as one under a library's wrapper is. */
function entersUserCode(model: Model, task: ActorRow): boolean {
  return model.index.holdsByActor
    .of(task)
    .subarray(0, MOST_LOOKED_AT)
    .some((hold) => isUserStack(model, model.holds.stack[hold]));
}

/** A task of which no line is known, as in another tool's trace, counts as the user's. */
export function isPlumbing(model: Model, tasks: TaskGroup): boolean {
  const [first] = tasks.actors;
  const stack = model.actors.stack[first];
  if (servesRequests(model, tasks)) return false;
  if (!isInternal(model, first) && (stack === NONE || isUserStack(model, stack))) return false;
  return !tasks.actors.slice(0, MOST_LOOKED_AT).some((task) => entersUserCode(model, task));
}

/** Whether a thread was seen in libraries, and never in the user's code. */
export function isLibraryThread(model: Model, thread: ActorRow): boolean {
  const { index, samples, waits, holds } = model;
  const stacks = [
    ...spread(index.samplesByThread.of(thread)).map((sample) => samples.stack[sample]),
    ...spread(index.waitsByActor.of(thread)).map((wait) => waits.stack[wait]),
    ...spread(index.holdsByActor.of(thread)).map((hold) => holds.stack[hold]),
  ].filter((stack) => stack !== NONE);
  return stacks.length > 0 && !stacks.some((stack) => isUserStack(model, stack));
}

/** A few rows from all over a list. */
function spread(rows: Uint32Array): AnyRow[] {
  return range(0, rows.length, Math.ceil(rows.length / MOST_LOOKED_AT) || 1).map((at) => rows[at]);
}
