import { tickStep } from 'd3-array';
import type { Stretch } from '../../../core/analysis/queries';
import type { Milliseconds } from '../../../core/model/model';
import { TICK_SIZE, TickField } from '../../shared/picture';
import type { SeriesRow } from '../../shared/rows';
import type { PlacedRow } from './layout';
import type { CssPixels } from './time-window';

/** Above the chart: the strip in which expected ticks meet actual ones, and room for a bar's label. */
export const TICK_STRIP: CssPixels = 16;
const HEADROOM: CssPixels = 16;

export interface Axis {
  readonly low: Milliseconds;
  readonly high: Milliseconds;
  readonly pixelsPerMs: number;
}

/** Jitter and drift each have a scale of their own, and share the line of zero. */
export interface SeriesAxes {
  readonly top: CssPixels;
  readonly zero: CssPixels;
  readonly bottom: CssPixels;
  readonly jitter: Axis;
  readonly drift: Axis;
}

/** Values that the two axes must have room for, whatever is in sight. */
export type LeastAxes = Readonly<
  Record<'jitter' | 'drift', readonly [low: Milliseconds, high: Milliseconds]>
>;

function roundedUp(value: number): number {
  if (value <= 0) return 0;
  const step = tickStep(0, value, 4);
  return Math.ceil(value / step) * step;
}

/** Scaled to the ticks in sight, so that small jitter can be read once the stalls are out of it. */
export function seriesAxes(
  ticks: Float64Array,
  window: Stretch,
  placed: PlacedRow,
  leastAxes: ReadonlyMap<SeriesRow | undefined, LeastAxes>,
): SeriesAxes {
  const least = leastAxes.get(
    placed.row.subject?.kind === 'series' ? placed.row.subject.row : undefined,
  );
  const timeAt = (at: number): number => ticks[at + TickField.Time];
  const [jitter, drift] = [TickField.Jitter, TickField.Drift].map((field) => {
    let [low, high] = least?.[field === TickField.Drift ? 'drift' : 'jitter'] ?? [0, 0];
    for (let at = 0; at < ticks.length; at += TICK_SIZE) {
      // The drift curve runs on to the tick beyond each edge, and so may the lateness of a tick.
      const until = field === TickField.Drift ? timeAt(at + TICK_SIZE) || timeAt(at) : timeAt(at);
      const since =
        field === TickField.Drift ? timeAt(at - TICK_SIZE) : ticks[at + TickField.Expected];
      if (until < window.start || Math.min(since || 0, timeAt(at)) > window.end) continue;
      [low, high] = [Math.min(low, ticks[at + field]), Math.max(high, ticks[at + field])];
    }
    return { low, high };
  });

  const top = placed.bandTop + TICK_STRIP + HEADROOM;
  const bottom = placed.bandTop + placed.bandHeight;
  const shareBelow = Math.max(...[jitter, drift].map(({ low, high }) => -low / (high - low || 1)));
  const below = shareBelow === 0 ? 0 : Math.min(Math.max(shareBelow, 0.05), 0.7) * (bottom - top);
  const zero = Math.round(bottom - below);
  const axisOf = ({ low, high }: { low: number; high: number }): Axis => {
    const needed = Math.max(high, below > 0 ? (-low * (zero - top)) / (bottom - zero) : 0);
    const end = roundedUp(needed) || 1;
    const pixelsPerMs = (zero - top) / end;
    return { low: (zero - bottom) / pixelsPerMs, high: end, pixelsPerMs };
  };
  return { top, zero, bottom, jitter: axisOf(jitter), drift: axisOf(drift) };
}
