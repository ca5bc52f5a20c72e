import type { GrowingTables } from '../../model/model-builder';
import type { SliceRow, StringRow } from '../../model/rows';
import { SCHEMAS } from '../../model/schema';
import { growingTable, NONE } from '../../model/table';
import { groupRows } from './rows';
import type { Texts } from './texts';
import type { DraftTime } from './time-axis';

export type SliceTable = GrowingTables['slices'];

export interface Pairing {
  readonly withoutBegin: number;
  readonly misnamed: number;
  readonly ambiguous: number;
  readonly neverEnded: number;
}

/** The `end` of a slice that waits for an end event. */
export const AWAITED = NaN;
/** The `end` of a slice that has none, and for which none will come. */
export const UNFINISHED = Infinity;

/** How far down the open slices an end looks for its name. A bound keeps bad files linear. */
const SEARCH_DEPTH = 256;

/** Slices on tracks, of which some come as a begin and an end, in any order. */
export class SlicePairs {
  /** `after` is the number of slices that came before the end in the file. */
  readonly ends = growingTable({
    track: 'row',
    time: 'float',
    name: 'row',
    args: 'row',
    after: 'integer',
  });
  private readonly counts = { withoutBegin: 0, misnamed: 0, ambiguous: 0, neverEnded: 0 };

  /** The `actor` column of `slices` holds the track. */
  constructor(
    readonly slices: SliceTable,
    private readonly texts: Texts,
  ) {}

  /** Slices that are kept out of the model until their tracks have become actors. */
  static apart(texts: Texts): SlicePairs {
    return new SlicePairs(growingTable(SCHEMAS.slices), texts);
  }

  add(
    track: number,
    start: DraftTime,
    end: DraftTime,
    name: StringRow,
    category: StringRow,
    args: StringRow,
  ): SliceRow {
    const { slices } = this;
    const row = slices.add();
    slices.actor[row] = track;
    slices.start[row] = start;
    slices.end[row] = end;
    slices.name[row] = name;
    slices.category[row] = category;
    slices.args[row] = args;
    slices.stack[row] = NONE;
    slices.open[row] = end < UNFINISHED ? 0 : 1;
    return row;
  }

  /** Spares the tables their growth by copying. Room that stays empty costs no memory. */
  reserve(count: number): void {
    this.slices.reserve(count);
    this.ends.reserve(count);
  }

  /** Without a name, it ends the innermost slice. */
  end(track: number, time: DraftTime, name: StringRow, args: StringRow): void {
    const { ends } = this;
    const row = ends.add();
    ends.track[row] = track;
    ends.time[row] = time;
    ends.name[row] = name;
    ends.args[row] = args;
    ends.after[row] = this.slices.length;
  }

  pair(trackCount: number): Pairing {
    const { slices, ends } = this;
    if (ends.length === 0 && !slices.open.subarray(0, slices.length).includes(1))
      return this.counts;
    const tracks = new Int32Array(slices.length);
    for (let row = 0; row < slices.length; row++) {
      tracks[row] = Number.isNaN(slices.end[row]) ? slices.actor[row] : NONE;
    }
    const beginsOf = groupRows(slices, tracks, trackCount, slices.start);
    const endsOf = groupRows(ends, ends.track, trackCount, ends.time);
    for (let track = 0; track < trackCount; track++) {
      if (beginsOf.count(track) + endsOf.count(track) === 0) continue;
      const [begins, closers] = [beginsOf.of(track), endsOf.of(track)];
      if (!this.pairNeighbours(begins, closers)) this.pairInTime(begins, closers);
    }
    return this.counts;
  }

  /**
   * Some writers, such as clang, save a begin and its end together when the slice is over. Times
   * alone cannot tell such slices apart if they share a name and a start.
   */
  private pairNeighbours(begins: Uint32Array, closers: Uint32Array): boolean {
    const { slices, ends } = this;
    const isNeighbour = (end: number): boolean => {
      const row = ends.after[end] - 1;
      return (
        this.comesRightAfter(row, end) &&
        slices.actor[row] === ends.track[end] &&
        Number.isNaN(slices.end[row]) &&
        ends.name[end] !== NONE &&
        slices.name[row] === ends.name[end] &&
        slices.start[row] <= ends.time[end]
      );
    };
    if (begins.length !== closers.length || !closers.every(isNeighbour)) return false;
    for (const end of closers) this.close(ends.after[end] - 1, end);
    return true;
  }

  private pairInTime(begins: Uint32Array, closers: Uint32Array): void {
    const { slices, ends, counts } = this;
    const open: number[] = [];
    let owed: Map<number, number> | undefined;
    let isSorted: boolean | undefined;
    let next = 0;
    for (const end of closers) {
      const time = ends.time[end];
      const name = ends.name[end];
      for (; next < begins.length; next++) {
        const start = slices.start[begins[next]];
        if (start > time) break;
        if (start === time) {
          // The end may close this slice, which then has no length, or one that began earlier.
          // The order of the file tells which, unless the file is not sorted by time.
          if (name === NONE) isSorted ??= this.isSorted(begins, closers);
          if (name !== NONE || isSorted) {
            if (begins[next] >= ends.after[end]) break;
          } else if (open.length > 0 && !this.comesRightAfter(begins[next], end)) {
            if (!this.comesRightAfter(open[open.length - 1], end)) counts.ambiguous++;
            break;
          }
        }
        open.push(begins[next]);
      }
      let at = name === NONE ? open.length - 1 : this.findOpen(open, name);
      if (at === NONE && open.length > 0) {
        // No open slice has this name. If the file has too few ends named like the innermost slice,
        // this is one of them under a wrong name. Otherwise it is an end too many.
        owed ??= this.endsOwed(begins, closers);
        const innermost = slices.name[open[open.length - 1]];
        const missing = owed.get(innermost) ?? 0;
        if (missing > 0) {
          owed.set(innermost, missing - 1);
          at = open.length - 1;
          counts.misnamed++;
        }
      }
      if (at === NONE) counts.withoutBegin++;
      else if (at === open.length - 1) this.close(open.pop() as number, end);
      else this.close(open.splice(at, 1)[0], end);
    }
    counts.neverEnded += open.length + begins.length - next;
  }

  /** Whether the file has no other begin or end between the begin of a slice and an end. */
  private comesRightAfter(slice: number, end: number): boolean {
    const { after } = this.ends;
    return after[end] === slice + 1 && (end === 0 || after[end - 1] <= slice);
  }

  /** Whether the file lists a track's begins and ends, which are given by time, in that order. */
  private isSorted(begins: Uint32Array, closers: Uint32Array): boolean {
    const { slices, ends } = this;
    const isRising = (rows: Uint32Array): boolean =>
      rows.every((row, at) => at === 0 || row > rows[at - 1]);
    if (!isRising(begins) || !isRising(closers)) return false;
    let next = 0;
    return closers.every((end) => {
      while (next < begins.length && begins[next] < ends.after[end]) next++;
      const time = ends.time[end];
      return (
        (next === 0 || slices.start[begins[next - 1]] <= time) &&
        (next === begins.length || slices.start[begins[next]] >= time)
      );
    });
  }

  private findOpen(open: readonly number[], name: StringRow): number {
    const lowest = Math.max(0, open.length - SEARCH_DEPTH);
    for (let at = open.length - 1; at >= lowest; at--) {
      if (this.slices.name[open[at]] === name) return at;
    }
    return NONE;
  }

  /** For each name, how many more begins than ends bear it. */
  private endsOwed(begins: Uint32Array, closers: Uint32Array): Map<number, number> {
    const owed = new Map<number, number>();
    const add = (name: StringRow, count: number): unknown =>
      owed.set(name, (owed.get(name) ?? 0) + count);
    for (const row of begins) add(this.slices.name[row], 1);
    for (const end of closers) add(this.ends.name[end], -1);
    return owed;
  }

  private close(row: number, end: number): void {
    const { slices, ends } = this;
    slices.end[row] = ends.time[end];
    slices.open[row] = 0;
    slices.args[row] = this.texts.mergeArguments(slices.args[row], ends.args[end]);
  }
}
