/** Where rows are. The ruler is on top, then pinned rows, and the rest scroll beneath them. */
import { bisectLeft, bisectRight } from 'd3-array';
import { LANE_SIZES, LEAST_HEIGHTS } from '../../shared/lane-kinds';
import type { Row } from '../../worker/lanes/rows';
import type { Spot } from '../../worker/subjects/locate';
import type { CssPixels } from './time-window';

export const RULER_HEIGHT: CssPixels = 26;
/** Below a row that is scrolled to, and below the last, for the outline of a selection. */
export const OUTLINE_ROOM: CssPixels = 4;

export interface PlacedRow {
  readonly row: Row;
  /** In the list of all rows. */
  readonly index: number;
  /** From the top of the canvas. */
  readonly top: CssPixels;
  readonly height: CssPixels;
  /** The part that is drawn in. */
  readonly bandTop: CssPixels;
  readonly bandHeight: CssPixels;
}

/** How far up the band of a row a point is, from 0 to 1. */
export function heightAt({ bandTop, bandHeight }: PlacedRow, y: CssPixels): number {
  return 1 - (y - bandTop) / bandHeight;
}

export function isPart(row: Row): boolean {
  return row.id !== row.owner && row.kind !== 'folder';
}

/** Where the header has room for the scale of a chart, which then hides none of it. */
export function hasScaleInHeader(row: Row): boolean {
  return isPart(row) || row.kind === 'counter';
}

export class Layout {
  readonly pinnedCount: number;
  /** Where the rows that scroll come out from under those that do not. */
  readonly fixedHeight: CssPixels;
  readonly fullHeight: CssPixels;
  private readonly tops: Float64Array;
  private readonly indexes = new Map<string, number>();

  /** A chart that would reach beyond `room` before any scrolling ends there instead, if it can. */
  constructor(
    readonly rows: readonly Row[],
    room: CssPixels = Infinity,
  ) {
    this.tops = new Float64Array(rows.length + 1).fill(RULER_HEIGHT);
    rows.forEach((row, index) => {
      const [height, left] = [LANE_SIZES[row.kind][0], Math.floor(room) - this.tops[index]];
      const givesWay = left >= (LEAST_HEIGHTS[row.kind] ?? height);
      this.tops[index + 1] = this.tops[index] + (givesWay ? Math.min(height, left) : height);
      this.indexes.set(row.id, index);
    });
    this.pinnedCount = rows.findLastIndex((row) => row.pinned) + 1;
    this.fixedHeight = this.tops[this.pinnedCount];
    this.fullHeight = this.tops[rows.length];
  }

  place(index: number, scroll: CssPixels): PlacedRow {
    const row = this.rows[index];
    const [, above, below] = LANE_SIZES[row.kind];
    const height = this.tops[index + 1] - this.tops[index];
    const top = this.tops[index] - (row.pinned ? 0 : scroll);
    return { row, index, top, height, bandTop: top + above, bandHeight: height - above - below };
  }

  indexOf(id: string | undefined): number | undefined {
    return id === undefined ? undefined : this.indexes.get(id);
  }

  /** The row that stands for a spot: its own, or that of the nearest lane that it is folded into. */
  indexOfSpot({ path }: Spot): number | undefined {
    return this.indexOf(path.find((id) => this.indexes.has(id)));
  }

  indexAt(y: CssPixels, scroll: CssPixels): number | undefined {
    const index = bisectRight(this.tops, y < this.fixedHeight ? y : y + scroll) - 1;
    return index >= 0 && index < this.rows.length ? index : undefined;
  }

  /** The rows that scroll and are in sight or within `margin` of it, and then the pinned rows. */
  inSight(scroll: CssPixels, height: CssPixels, margin = 0): PlacedRow[] {
    const first = bisectRight(this.tops, this.fixedHeight + scroll - margin) - 1;
    const last = Math.min(this.rows.length, bisectRight(this.tops, height + scroll + margin));
    const placed = [];
    for (let index = Math.max(first, this.pinnedCount); index < last; index++) {
      placed.push(this.place(index, scroll));
    }
    for (let index = 0; index < this.pinnedCount; index++) placed.push(this.place(index, scroll));
    return placed;
  }

  /** The scroll nearest to `scroll` at which a row is in sight, with its heading if there is room. */
  scrollToShow(index: number, scroll: CssPixels, height: CssPixels): CssPixels {
    if (index < this.pinnedCount) return scroll;
    const owner = this.indexOf(this.rows[index].owner) ?? index;
    const highest = this.tops[owner >= this.pinnedCount ? owner : index] - this.fixedHeight;
    const least = this.tops[index + 1] + OUTLINE_ROOM - height;
    if (Math.min(scroll, highest) >= least) return Math.min(scroll, highest);
    // On to the top of the next row, so that the first in sight is whole.
    const first = Math.min(bisectLeft(this.tops, least + this.fixedHeight), index);
    return this.tops[first] - this.fixedHeight;
  }
}
