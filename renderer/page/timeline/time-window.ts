/** The arithmetic of panning and zooming. */
import { lengthOf, type Stretch } from '../../../core/analysis/queries';
import type { Milliseconds } from '../../../core/model/model';
import type { Buckets } from '../../shared/picture';

export type CssPixels = number;

const NARROWEST_MS = 1e-4;
/** A selection narrower than this share of the window is too small to make out. */
const PLAIN_SHARE = 1 / 400;
const PADDING = 0.15;
/** Pictures reach this share of the window past each side, and begin on a multiple of `CHUNK`. */
const MARGIN = 0.2;
const CHUNK = 128;

export function shifted({ start, end }: Stretch, by: Milliseconds): Stretch {
  return { start: start + by, end: end + by };
}

export function zoomed(window: Stretch, factor: number, anchor: number): Stretch {
  const length = Math.max(lengthOf(window) / factor, NARROWEST_MS);
  const start = window.start + anchor * (lengthOf(window) - length);
  return { start, end: start + length };
}

export function bounded(window: Stretch, whole: Stretch): Stretch {
  const length = Math.max(lengthOf(window), NARROWEST_MS);
  if (length >= lengthOf(whole)) return whole;
  const start = Math.min(Math.max(window.start, whole.start), whole.end - length);
  return { start, end: start + length };
}

function centered(range: Stretch, length: Milliseconds): Stretch {
  const start = (range.start + range.end - length) / 2;
  return { start, end: start + length };
}

/** A window that a range nearly fills. An instant is only moved to the middle. */
export function padded(range: Stretch, window: Stretch): Stretch {
  return centered(range, lengthOf(range) * (1 + 2 * PADDING) || lengthOf(window));
}

/** The nearest window in which a range is plain to see: `window` itself if it is already. */
export function showing(range: Stretch, window: Stretch): Stretch {
  const share = lengthOf(range) / lengthOf(window);
  if (share > 1) return padded(range, window);
  if (share > 0 && share < PLAIN_SHARE) return centered(range, lengthOf(range) * 10);
  const isInside = range.start >= window.start && range.end <= window.end;
  return isInside ? window : centered(range, lengthOf(window));
}

/** One or two pixels to a bucket. A small pan or zoom gives the same buckets again. */
export function bucketsFor(window: Stretch, width: CssPixels): Buckets {
  const step = 2 ** Math.ceil(Math.log2(lengthOf(window) / Math.max(width, 1)));
  const margin = width * MARGIN * step;
  const first = Math.floor((window.start - margin) / step / CHUNK) * CHUNK;
  const last = Math.ceil((window.end + margin) / step / CHUNK) * CHUNK;
  return { start: first * step, step, count: last - first };
}
