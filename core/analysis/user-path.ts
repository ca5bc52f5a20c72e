import type { Model } from '../model/model';
import { framesOf } from '../model/names';
import { perModel } from './per-model';

const knownPaths = perModel(() => new Map<number, readonly number[]>());

/** The user's own frames in a stack, innermost first. */
export function userPath(model: Model, stack: number): readonly number[] {
  const known = knownPaths(model);
  let path = known.get(stack);
  if (!path) {
    path = framesOf(model, stack).filter((frame) => model.frames.isUser[frame]);
    known.set(stack, path);
  }
  return path;
}
