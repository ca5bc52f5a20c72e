/** One call on a stack. `line` is 0 where it is not known, and `file` is empty for a built-in. */
export interface Frame {
  readonly name: string;
  readonly file: string;
  readonly line: number;
}

/** A stack that is read while it changes may loop, so none is followed further than this. */
export const MOST_FRAMES = 1024;
