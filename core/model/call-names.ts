/** Which call the user's line made, read from a stack. */
import type { Model } from './model';
import { textOf } from './names';
import type { ActorRow, FrameRow, StackRow, StringRow } from './rows';
import { NONE } from './table';

export function isUserStack(model: Model, stack: StackRow): boolean {
  return stack !== NONE && model.frames.isUser[model.stacks.site[stack]] === 1;
}

const userFunctions = new WeakMap<Model, ReadonlySet<StringRow>>();

/** Whether an actor goes by one of the user's functions, rather than by a library's. */
export function hasUsersName(model: Model, actor: ActorRow): boolean {
  const { name, isUser } = model.frames;
  let names = userFunctions.get(model);
  if (!names) userFunctions.set(model, (names = new Set(name.filter((_, frame) => isUser[frame]))));
  return names.has(model.actors.name[actor]);
}

/** Python's own machinery, or a library's private class, between the user's line and the call. */
function isAdapter(model: Model, frame: FrameRow): boolean {
  return (
    /[\\/]contextlib\.py$/.test(textOf(model, model.frames.file[frame])) ||
    /^_\w+\.__(a?enter|await)__$/.test(textOf(model, model.frames.name[frame]))
  );
}

/** What a library's decorator puts around one of its functions. */
function isWrapper(model: Model, frame: FrameRow): boolean {
  return /\.<locals>\._*(wrapper|wrapped|inner)\w*$/.test(textOf(model, model.frames.name[frame]));
}

/** The frame of the runtime or of a library that the user's innermost line called; or `NONE`. */
export function calledFrame(model: Model, stack: StackRow): FrameRow {
  const { stacks, frames } = model;
  if (!isUserStack(model, stack)) return NONE;
  let called: FrameRow = NONE;
  for (let at = stack; !frames.isUser[stacks.frame[at]]; at = stacks.caller[at]) {
    const frame = stacks.frame[at];
    if (called === NONE || !(isAdapter(model, frame) || isWrapper(model, frame))) called = frame;
  }
  return called;
}

/** `run` alone says little, and `subprocess.run` all. */
function qualifiedName(model: Model, frame: FrameRow): string {
  const name = textOf(model, model.frames.name[frame]);
  if (textOf(model, model.frames.file[frame]).startsWith('<frozen importlib')) return 'import';
  if (!/^\w+$/.test(name)) return /^[<(]/.test(name) ? '' : name;
  const [file = '', folder] = textOf(model, model.frames.file[frame])
    .split(/[\\/:]/)
    .reverse();
  const module = file.replace(/\.\w+$/, '');
  const owner = /^(index|__init__|api)$/.test(module) ? folder : module;
  return /^\w+$/.test(owner ?? '') && owner !== name ? `${owner}.${name}` : name;
}

/** The name of that call, such as `requests.get`; empty if the line made none. */
export function callName(model: Model, stack: StackRow): string {
  const called = calledFrame(model, stack);
  return called === NONE ? '' : qualifiedName(model, called);
}

const PACKAGE = /^.*[\\/](?:node_modules|(?:site|dist)-packages)[\\/]((?:@[^\\/]+[\\/])?[^\\/.]+)/;

/** The installed package that a frame belongs to; empty for the user's code and the runtime's. */
export function packageOf(model: Model, frame: FrameRow): string {
  if (frame === NONE) return '';
  return PACKAGE.exec(textOf(model, model.frames.file[frame]))?.[1] ?? '';
}

/**
 * Calls with which programs listen. A trace cannot show whether a message is due, so their names
 * are the only sign. It is a weak one, which a request or another waiter behind the call overrules.
 */
const LISTENING_CALL =
  /(^|\.)_*(a?next|once|on|accept|select|e?poll|listen\w*|\w*serve\w*|run\w*|\w*forever|main\w*|start\w*|\w*consum\w*|subscribe|receive\w*|recv\w*|get_?message\w*|b[lrz]\w*pop\w*|xread\w*|watch\w*|wait_closed|wait_for_termination|pause|input|question)_*$/i;

export function isListening(call: string): boolean {
  return LISTENING_CALL.test(call);
}
