/** An axis for durations, which may lie close together or span many powers of ten. */
import { type ScaleContinuousNumeric, scaleLinear, scaleSymlog } from 'd3-scale';
import { percentile } from '../../core/analysis/statistics';
import type { Milliseconds } from '../../core/model/model';
import { formatDuration } from '../../core/text/units';

export interface DurationAxis {
  readonly from: Milliseconds;
  readonly to: Milliseconds;
  /** Present on a logarithmic axis, which is linear only this close to zero. */
  readonly linearWithin?: Milliseconds;
}

export type Scale = ScaleContinuousNumeric<number, number>;

/** About this many bins of a histogram fit an axis, with zero on the edge of one. */
const BIN_COUNT = 28;
/** Beyond this many times the usual value, outliers would squeeze all others into one spot. */
const LOGARITHMIC_FROM = 30;
const MOST_DECADES = 5;
const SHORTEST_MS = 1e-3;

/** An axis that has zero and all of some sorted lists on it. */
export function durationAxis(...lists: readonly ArrayLike<Milliseconds>[]): DurationAxis {
  const filled = lists.filter(({ length }) => length > 0);
  const from = Math.min(0, ...filled.map((sorted) => sorted[0]));
  const to = Math.max(
    from < 0 ? 0 : SHORTEST_MS,
    ...filled.map((sorted) => sorted[sorted.length - 1]),
  );
  const reach = Math.max(to, -from);
  const usual = Math.min(
    ...filled.map((sorted) => Math.max(-percentile(sorted, 0.25), percentile(sorted, 0.5))),
  );
  if (usual <= 0 || reach <= usual * LOGARITHMIC_FROM) {
    const [niceFrom, niceTo] = scaleLinear([from, to], [0, 1]).nice(BIN_COUNT).domain();
    return { from: niceFrom, to: niceTo };
  }
  const decade = Math.max(
    Math.floor(Math.log10(usual)),
    Math.ceil(Math.log10(reach)) - MOST_DECADES,
  );
  return { from, to, linearWithin: 10 ** decade };
}

export function durationScale(
  { from, to, linearWithin }: DurationAxis,
  range: [number, number],
): Scale {
  return linearWithin
    ? scaleSymlog([from, to], range).constant(linearWithin / 2)
    : scaleLinear([from, to], range);
}

/** Where the bins of a histogram begin and end. */
export function binEdges(axis: DurationAxis): Milliseconds[] {
  const scale = durationScale(axis, [0, BIN_COUNT]);
  if (!axis.linearWithin) return scale.ticks(BIN_COUNT);
  const first = -((1 - (scale(0) % 1)) % 1);
  const clamped = scale.clamp(true);
  const count = Math.ceil(BIN_COUNT - first) + 1;
  return Array.from({ length: count }, (_, at) => clamped.invert(first + at));
}

/** Round values that are at least `gap` pixels apart. */
export function ticksOf(axis: DurationAxis, scale: Scale, gap: number): Milliseconds[] {
  const [near, far] = scale.range();
  const { linearWithin, from, to } = axis;
  if (!linearWithin) {
    for (let count = Math.ceil(Math.abs(far - near) / gap) + 1; count > 0; count--) {
      const ticks = scale.ticks(count);
      if (ticks.length > 1 && Math.abs(scale(ticks[1]) - scale(ticks[0])) >= gap) return ticks;
    }
    return [from, to];
  }
  const ticks = [0];
  for (const sign of [1, -1]) {
    let last = 0;
    for (let ms = sign * linearWithin; ms >= from && ms <= to; ms *= 10) {
      if (Math.abs(scale(ms) - scale(last)) >= gap) ticks.push((last = ms));
    }
  }
  return ticks;
}

/** A round duration without the zeros that say nothing, such as `1.5 s`. */
export function tickLabel(ms: Milliseconds): string {
  return ms === 0
    ? '0'
    : formatDuration(ms)
        .replace(/(\.\d*?)0+ /, '$1 ')
        .replace('. ', ' ')
        .replace('-', '−');
}
