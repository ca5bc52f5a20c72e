/** Whose loop a sleep belongs to: the user's, or a library's that the user merely called. */
import type { Model } from '../../model/model';
import { framesOf, frameSite, siteOf, textOf } from '../../model/names';
import type { StackRow } from '../../model/rows';
import { NONE } from '../../model/table';

/** The functions through which programs sleep, in any runtime or library. */
const SLEEPING_FUNCTION =
  /sleep|wait(_for|_for_data)?_*$|delay|timeout|interval|timer|call_(later|at)|start$|join|acquire|^(|\W.*|Promise)$/i;
/** A thread or a task is started through a few frames; a test runner or a job system has dozens. */
const MOST_STARTER_FRAMES = 15;

export interface SleepSite {
  readonly site?: string;
  /** A library sleeps, or calls the user's function so that each round may be a call of its own. */
  readonly inLibrary: boolean;
}

export function sleepSite(model: Model, stack: StackRow): SleepSite {
  const { isUser, name } = model.frames;
  if (stack === NONE) return { inLibrary: false };
  const frames = framesOf(model, stack);
  const caller = frames.findIndex(
    (frame) => isUser[frame] || !SLEEPING_FUNCTION.test(textOf(model, name[frame])),
  );
  if (caller < 0) return { site: siteOf(model, stack), inLibrary: true };
  const starters = frames.slice(caller).filter((frame) => !isUser[frame]).length;
  return {
    site: frameSite(model, frames[caller]) ?? siteOf(model, stack),
    inLibrary: !isUser[frames[caller]] || starters > MOST_STARTER_FRAMES,
  };
}
