import type { Model } from '../model/model';
import { framesOf, textOf } from '../model/names';
import type { FrameRow, StackRow } from '../model/rows';
import { NONE } from '../model/table';
import { perModel } from './per-model';
import { isUserStack } from './queries';

const knownPaths = perModel(() => new Map<number, readonly number[]>());

/** The user's own frames in a stack, innermost first. */
export function userPath(model: Model, stack: StackRow): readonly FrameRow[] {
  const known = knownPaths(model);
  let path = known.get(stack);
  if (!path) {
    path = framesOf(model, stack).filter((frame) => model.frames.isUser[frame]);
    known.set(stack, path);
  }
  return path;
}

/** The first of `stacks` with a line of the user's, or else the first that is known. */
export function bestStack(model: Model, stacks: readonly StackRow[]): StackRow {
  return (
    stacks.find((stack) => isUserStack(model, stack)) ??
    stacks.find((stack) => stack !== NONE) ??
    NONE
  );
}

const LOCKING_FUNCTION = /(^|\.)_*(a?lock|acquire|a?enter)_*$/;

/** A program's own `lock()` is on the stack of every lock. The line to look at is its caller's. */
export function pastLockFunction(model: Model, stack: StackRow): StackRow {
  const { stacks, frames } = model;
  const [own, caller] = userPath(model, stack);
  if (caller === undefined || !LOCKING_FUNCTION.test(textOf(model, frames.name[own]))) return stack;
  let above = stack;
  while (stacks.frame[above] !== caller) above = stacks.caller[above];
  return above;
}
