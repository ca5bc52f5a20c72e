/** Tells the recording from the few events whose times come from another clock, or from none. */

/** Nanoseconds. An end that is not finite is unknown. */
export interface Stretches {
  readonly start: Float64Array;
  readonly end: Float64Array;
}

interface Extent {
  readonly first: number;
  readonly last: number;
  readonly count: number;
}

export interface MainStretch extends Omit<Extent, 'count'> {
  readonly strayCount: number;
  readonly strayDistance: number;
}

const MINUTE = 60e9;
/** A stray is at least this far from the rest, and `STRAY_FACTOR` times as far as the rest is long. */
const STRAY_DISTANCE = 60 * MINUTE;
const STRAY_FACTOR = 100;
/** Writers put 0 for a missing time, so events at exactly 0 are strays at a shorter distance. */
const ZERO_DISTANCE = MINUTE;
const ZERO_FACTOR = 10;
/** More than this share are not strays but a second part of the recording. */
const MOST_STRAYS = 0.25;
/** Events less than a day away may be a quiet program's next request, so fewer of them count as strays. */
const DAY = 24 * 60 * MINUTE;
const MOST_NEAR_STRAYS = 0.01;
const MEDIAN_SAMPLES = 1001;
const MAX_ROUNDS = 16;

/** The extent of the rows that touch `from` to `to`. */
function extentWithin(tables: readonly Stretches[], from: number, to: number): Extent {
  let [first, last, count] = [Infinity, -Infinity, 0];
  for (const { start, end } of tables) {
    for (let row = 0; row < start.length; row++) {
      const rowEnd = end[row] < Infinity ? end[row] : start[row];
      if (rowEnd < from || start[row] > to) continue;
      if (start[row] < first) first = start[row];
      if (rowEnd > last) last = rowEnd;
      count++;
    }
  }
  return { first, last, count };
}

function medianStart(tables: readonly Stretches[], count: number): number {
  const stride = Math.ceil(count / MEDIAN_SAMPLES);
  const samples: number[] = [];
  for (const { start } of tables) {
    for (let row = 0; row < start.length; row += stride) samples.push(start[row]);
  }
  return Float64Array.from(samples).sort()[samples.length >>> 1];
}

/** Grows a stretch from the middle event for as long as there are others within its reach. */
function mainCluster(tables: readonly Stretches[], all: Extent): Extent {
  if (all.last - all.first <= STRAY_DISTANCE) return all;
  const middle = medianStart(tables, all.count);
  let main: Extent = { first: middle, last: middle, count: 0 };
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const reach = Math.max(STRAY_DISTANCE, STRAY_FACTOR * (main.last - main.first));
    const grown = extentWithin(tables, main.first - reach, main.last + reach);
    if (grown.count === main.count) return main;
    main = grown;
  }
  return all;
}

function distanceOf(main: Extent, all: Extent): number {
  return Math.max(main.first - all.first, all.last - main.last);
}

/** `zero` is the time at which the file's clock reads 0. */
export function findMainStretch(tables: readonly Stretches[], zero: number): MainStretch {
  const all = extentWithin(tables, -Infinity, Infinity);
  if (all.count === 0) return { first: 0, last: 0, strayCount: 0, strayDistance: 0 };
  let main = mainCluster(tables, all);
  if (distanceOf(main, all) < DAY && all.count - main.count > MOST_NEAR_STRAYS * all.count)
    main = all;
  if (main.first === zero && main.last - zero > ZERO_DISTANCE) {
    const later = extentWithin(tables, zero + ZERO_DISTANCE, main.last);
    const early = extentWithin(tables, zero, zero + ZERO_DISTANCE);
    const allAtZero = early.count === extentWithin(tables, zero, zero).count;
    const isFar = later.first - early.last > ZERO_FACTOR * (later.last - later.first);
    if (allAtZero && isFar) main = later;
  }
  if (all.count - main.count > MOST_STRAYS * all.count) main = all;
  return {
    first: main.first,
    last: main.last,
    strayCount: all.count - main.count,
    strayDistance: distanceOf(main, all),
  };
}
