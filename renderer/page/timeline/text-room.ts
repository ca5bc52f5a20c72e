import type { CssPixels } from './time-window';

const GAP: CssPixels = 6;
const LINE_HEIGHT: CssPixels = 13;

/** Keeps track of where text has been drawn, so that none is drawn over it. */
export class TextRoom {
  private readonly taken: [left: CssPixels, right: CssPixels, middle: CssPixels][] = [];

  add(left: CssPixels, right: CssPixels, middle: CssPixels = 0): void {
    this.taken.push([left, right, middle]);
  }

  /** Takes the room if it is free, and says whether it was. */
  claim(left: CssPixels, right: CssPixels, middle: CssPixels = 0): boolean {
    const isFree = this.taken.every(
      ([from, to, at]) =>
        right + GAP < from || left - GAP > to || Math.abs(middle - at) >= LINE_HEIGHT,
    );
    if (isFree) this.add(left, right, middle);
    return isFree;
  }
}
