/** What things are called, in the report and on screen alike. */
import { ActorKind, ResourceKind } from '../format/vocabulary';
import type { Model } from './model';
import type { ActorRow, FrameRow, ResourceRow, StackRow, StringRow } from './rows';
import { State } from './schema';
import { NONE } from './table';

export const STATE_NAMES: Readonly<Record<State, string>> = {
  [State.Unknown]: 'unknown',
  [State.Running]: 'running',
  [State.Ready]: 'ready',
  [State.Blocked]: 'blocked',
  [State.Sleeping]: 'sleeping',
  [State.Io]: 'I/O',
};

export const RESOURCE_KIND_NAMES: Readonly<Record<ResourceKind, string>> = {
  [ResourceKind.Gil]: 'GIL',
  [ResourceKind.Loop]: 'event loop',
  [ResourceKind.Lock]: 'lock',
  [ResourceKind.ReentrantLock]: 'reentrant lock',
  [ResourceKind.Semaphore]: 'semaphore',
  [ResourceKind.Condition]: 'condition',
  [ResourceKind.Event]: 'event',
  [ResourceKind.Barrier]: 'barrier',
  [ResourceKind.Queue]: 'queue',
  [ResourceKind.Pool]: 'pool',
  [ResourceKind.Future]: 'future',
  [ResourceKind.Atomics]: 'atomics',
};

/** The string in a text column; empty for `NONE`. */
export function textOf(model: Model, row: StringRow): string {
  return row === NONE ? '' : model.strings[row];
}

export function baseName(path: string): string {
  return path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
}

/** A frame's `file:line`. */
export function frameSite(model: Model, frame: FrameRow): string | undefined {
  const file = textOf(model, model.frames.file[frame]);
  const line = model.frames.line[frame];
  if (!file) return undefined;
  return line ? `${file}:${line}` : file;
}

/** The `file:line` of the user's own code in a stack. */
export function siteOf(model: Model, stack: StackRow): string | undefined {
  return stack === NONE ? undefined : frameSite(model, model.stacks.site[stack]);
}

/** The frames of a stack, innermost first. */
export function framesOf(model: Model, stack: StackRow): FrameRow[] {
  const frames = [];
  for (let at = stack; at !== NONE; at = model.stacks.caller[at]) {
    frames.push(model.stacks.frame[at]);
  }
  return frames;
}

export function actorName(model: Model, actor: ActorRow): string {
  const { name, kind, tid } = model.actors;
  const given = textOf(model, name[actor]);
  if (given) return given;
  if (kind[actor] !== ActorKind.Thread) return 'unnamed task';
  return tid[actor] === NONE ? 'unnamed thread' : `thread ${textOf(model, tid[actor])}`;
}

/** A resource's own name, or else its kind and the line that made it. */
export function resourceName(model: Model, resource: ResourceRow): string {
  const { name, kind, stack } = model.resources;
  const given = textOf(model, name[resource]);
  if (given) return given;
  const kindName = RESOURCE_KIND_NAMES[kind[resource] as ResourceKind];
  const site = siteOf(model, stack[resource]);
  return site ? `${kindName} at ${baseName(site)}` : kindName;
}

/** Equal for names that differ only in their numbers, as those of a pool's threads do. */
export function withoutDigits(name: string): string {
  return name.replace(/\d+/g, '');
}
