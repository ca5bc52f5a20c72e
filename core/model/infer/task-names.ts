/** Names tasks and jobs after the user's function, where they go by that of a wrapper around it. */
import { ActorKind } from '../../format/vocabulary';
import { hasUsersName } from '../call-names';
import type { Model } from '../model';
import type { ModelBuilder } from '../model-builder';
import { framesOf, textOf } from '../names';
import { firstAfter } from '../row-index';
import type { ActorRow, FrameRow, HoldRow, StackRow, StringRow } from '../rows';
import { HoldFlag } from '../schema';
import { NONE } from '../table';

/** A stack of a job, from a wait or a sample of its thread during its step. */
function stackDuring(model: Model, step: HoldRow): StackRow {
  const { holds, waits, samples, index } = model;
  const [thread, start, end] = [holds.thread[step], holds.start[step], holds.end[step]];
  const ownWaits = index.waitsByActor.of(thread);
  const wait = ownWaits[firstAfter(ownWaits, waits.start, start)];
  if (waits.start[wait] < end) return waits.stack[wait];
  const ownSamples = index.samplesByThread.of(thread);
  const sample = ownSamples[firstAfter(ownSamples, samples.time, start)];
  return samples.time[sample] < end ? samples.stack[sample] : NONE;
}

interface Wrapping {
  /** The frame that the task is named after, and the user's first function inside it. */
  readonly wrapper: FrameRow;
  readonly inner: StringRow;
}

function wrappingIn(model: Model, name: StringRow, stack: StackRow): Wrapping | undefined {
  const { frames } = model;
  const outermostFirst = framesOf(model, stack).reverse();
  const at = outermostFirst.findIndex((frame) => frames.name[frame] === name);
  if (at < 0) return undefined;
  const isNamed = (frame: FrameRow): boolean => /^[^<(]/.test(textOf(model, frames.name[frame]));
  const inner = outermostFirst
    .slice(at + 1)
    .find((frame) => frames.isUser[frame] && isNamed(frame));
  return { wrapper: outermostFirst[at], inner: inner === undefined ? NONE : frames.name[inner] };
}

/**
 * A library's function is always a wrapper. One of the user's is if all its tasks only ever stand on
 * one line of it, and call different functions there.
 */
function isWrapper({ frames }: Model, seen: ReadonlySet<Wrapping>): boolean {
  const [first] = seen;
  if (!frames.isUser[first.wrapper]) return true;
  const all = [...seen];
  const line = frames.line[first.wrapper];
  return (
    all.every(({ wrapper, inner }) => frames.line[wrapper] === line && inner !== NONE) &&
    all.some(({ inner }) => inner !== first.inner)
  );
}

export function nameWrappedTasks(builder: ModelBuilder, model: Model): void {
  const { holds, actors, stacks, frames, requests } = model;
  const known = new Map<number, Wrapping | undefined>();
  const seenByName = new Map<StringRow, Set<Wrapping>>();
  const innerOf = new Int32Array(actors.length).fill(NONE);
  for (let step = 0; step < holds.length; step++) {
    const actor: ActorRow = holds.actor[step];
    if (!(holds.flags[step] & HoldFlag.Step) || innerOf[actor] !== NONE) continue;
    const kind = actors.kind[actor];
    if (kind !== ActorKind.Coroutine && kind !== ActorKind.Job) continue;
    const isOnThread = kind === ActorKind.Job && holds.stack[step] === NONE;
    const [name, stack] = [
      actors.name[actor],
      isOnThread ? stackDuring(model, step) : holds.stack[step],
    ];
    if (stack === NONE || name === NONE) continue;
    const key = name * stacks.length + stack;
    if (!known.has(key)) {
      const found = wrappingIn(model, name, stack);
      known.set(key, found);
      if (found) seenByName.set(name, (seenByName.get(name) ?? new Set<Wrapping>()).add(found));
    }
    innerOf[actor] = known.get(key)?.inner ?? NONE;
  }
  const wrappers = new Set(
    [...seenByName].filter(([, seen]) => isWrapper(model, seen)).map(([name]) => name),
  );
  for (let actor = 0; actor < actors.length; actor++) {
    if (innerOf[actor] !== NONE && wrappers.has(actors.name[actor]))
      builder.tables.actors.name[actor] = innerOf[actor];
  }
  const libraryNames = new Set(frames.name.filter((_, frame) => !frames.isUser[frame]));
  // A server's own task or job that serves one request is best known by its route.
  for (let request = 0; request < requests.length; request++) {
    const actor = requests.actor[request];
    if (actors.kind[actor] === ActorKind.Thread) continue;
    const isServers =
      actors.kind[actor] === ActorKind.Job ||
      (libraryNames.has(actors.name[actor]) && !hasUsersName(model, actor));
    if (isServers && model.index.requestsByActor.count(actor) === 1)
      builder.tables.actors.name[actor] = requests.name[request];
  }
}
