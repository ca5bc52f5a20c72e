import type { Model } from '../../../core/model/model';
import { frameSite, framesOf, siteOf, textOf } from '../../../core/model/names';
import type { FrameRow, StackRow } from '../../../core/model/rows';
import { NONE } from '../../../core/model/table';
import { labelOf } from '../../shared/label';

export interface Frame {
  readonly name: string;
  /** Empty where the trace does not say. */
  readonly file: string;
  /** Counted from 1; 0 is unknown. */
  readonly line: number;
  readonly isUser: boolean;
}

export interface Stack {
  /** What its line did, such as `Waits at`. */
  readonly role: string;
  /** Innermost first. */
  readonly frames: readonly Frame[];
  /** Which of them to look at first: the user's own line. */
  readonly site: number;
  /** How many outer frames are left out. */
  readonly omitted: number;
}

const MOST_FRAMES = 200;

export function frameOf(model: Model, frame: FrameRow): Frame {
  const { name, file, line, isUser } = model.frames;
  return {
    name: labelOf(model, name[frame]),
    file: textOf(model, file[frame]),
    line: line[frame],
    isUser: isUser[frame] === 1,
  };
}

/** `site` is the `file:line` to look at first, where an analysis knows better than the stack. */
export function stackOf(
  model: Model,
  stack: StackRow,
  role = '',
  site = siteOf(model, stack),
): Stack | undefined {
  if (stack === NONE) return undefined;
  const all = framesOf(model, stack);
  const shown = all.slice(0, MOST_FRAMES);
  return {
    role,
    frames: shown.map((frame) => frameOf(model, frame)),
    site: Math.max(
      0,
      shown.findIndex((frame) => frameSite(model, frame) === site),
    ),
    omitted: all.length - shown.length,
  };
}
